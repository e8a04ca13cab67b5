import { openSync, closeSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { filterDump } from '../../dist/format/filter.js';
import { render } from '../../dist/format/render.js';
import { wantsLinks } from '../../dist/output/links.js';
import { CWD, dump, frame, leaf, shop, stack } from '../format/dumps.mjs';
import { CLI, runNode, writeFiles } from '../support/program.mjs';

const idsOf = (whole, filter, hidden) => filterDump(whole, filter, hidden).stacks.map(({ id }) => id);

test.each([
  ['checkout', [1, 2, 3, 4]],
  ['tenant=ACME', [1, 2, 3, 4]],
  ['stock.res', [2, 3, 4]],
  ['fires in', [2, 3, 4]],
  ['save', [5]],
  ['app.js:9', [5]],
  [`${CWD}/app.js:9`, [5]],
  [CWD.slice(1), []],
])('grep for %s keeps the tasks that match, and what they wait on', (grep, ids) => {
  expect(idsOf(shop(), { grep })).toEqual(ids);
});

test('a hidden frame matches only where it is shown, and a handle matches by the call that made it', () => {
  const made = leaf('server', 'server', [], { origin: [frame('listen')] });
  const whole = dump([stack(1, [frame('listen', 1, { hidden: true })]), stack(2, [], made, { spawnedBy: 1 })]);
  expect(filterDump(whole, { grep: 'listen' }).stacks).toMatchObject([{ id: 2, spawnedBy: null }]);
  expect(idsOf(whole, { grep: 'listen' }, true)).toEqual([1, 2]);
});

test("older-than goes by a task's own age or its request's, and keeps one that has none", () => {
  const ages = [{ waitingMs: 5000 }, { waitingMs: 20 }, { waitingMs: 20, ageMs: 3_600_000 }, {}];
  const request = { waitingMs: 1, request: { name: 'GET /', ageMs: 6000 } };
  const whole = dump([...ages, request].map((each, id) => stack(id, [frame(`f${id}`)], leaf('timer'), each)));
  expect(idsOf(whole, { olderThanMs: 5000 })).toEqual([0, 2, 3, 4]);
  const text = render([whole], 'tree', { filter: { olderThanMs: 5000 } });
  expect(text).toContain('task, waiting 20 ms, 1 h old');
  expect(text).toMatch(/Left out 1 of 5 tasks, .* 5.0 s old or more.* The age of 1 is unknown/);
});

test('show and diff take the filters, say what they left out, and refuse bad ones', async () => {
  const cwd = writeFiles({ 'a.json': JSON.stringify(shop()) });
  const cli = (...args) => runNode([CLI, ...args], { cwd });
  const shown = JSON.parse((await cli('show', 'a.json', '--grep', 'reserve', '--format', 'json')).stdout);
  expect([shown.stacks.length, shown.findings]).toEqual([3, []]);
  expect(shown.notes).toEqual([expect.stringMatching(/^Left out 2 of 5 tasks and 1 finding, /)]);
  expect((await cli('diff', 'a.json', 'a.json', '--grep', 'save')).stdout).toContain('AFTER: Left out 4 of 5 tasks');
  expect(await cli('show', 'a.json', '--older-than', '5')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--older-than needs a unit'),
  });
  expect(await cli('show', 'a.json', '--grep=')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--grep needs some text'),
  });
});

test('under run and register, a task that polls is as old as its start', async () => {
  const cwd = writeFiles({
    'app.mjs': `
      import { setTimeout as sleep } from 'node:timers/promises';
      const never = new Promise(() => {});
      async function poll() {
        await sleep(400);
        void late();
        await never;
      }
      async function late() {
        await never;
        return never;
      }
      void poll();
      setTimeout(() => setImmediate(process.exit), 401);`,
  });
  const env = { TASKSCOPE_OLDER_THAN: '300ms', TASKSCOPE_GREP: 'poll', TASKSCOPE_FORMAT: 'json' };
  const ways = [
    [[CLI, 'run', '--grep', 'poll', '--older-than', '300ms', '--format', 'json']],
    [['--import', 'taskscope/register'], env],
  ];
  for (const [args, variables] of ways) {
    const { stacks, notes } = JSON.parse((await runNode([...args, 'app.mjs'], { cwd, env: variables })).stderr);
    expect(stacks.map(({ frames }) => frames[0].functionName)).toEqual(['poll']);
    expect(stacks[0].ageMs - stacks[0].waitingMs).toBeGreaterThan(300);
    expect(notes.at(-1)).toMatch(/^Left out 1 of 2 tasks/);
  }
});

test('every place is a link when that is asked for, and the text is otherwise the same', () => {
  const [linked, plain] = [true, false].map((links) => render([shop()], 'tree', { links, color: true }));
  const link = (line) => `\x1b]8;;${pathToFileURL('app.js').href}#${line}\x1b\\app.js:${line}\x1b]8;;\x1b\\`;
  for (const line of [9, 7, 31, 40]) expect(linked).toContain(link(line));
  // oxlint-disable-next-line no-control-regex
  expect(linked.replaceAll(/\x1b]8;;.*?\x1b\\/g, '')).toBe(plain);
  expect(render([shop()], 'html', { links: true })).not.toContain(']8;;');
});

test.skipIf(process.platform !== 'linux')(
  'only a terminal that is known to have links gets them, unless they are forced',
  () => {
    const [terminal, file] = ['/dev/ptmx', new URL(import.meta.url)].map((path) => openSync(path, 'r'));
    onTestFinished(() => [terminal, file].forEach(closeSync));
    const known = { TERM_PROGRAM: 'WezTerm' };
    const wanted = [known, { VTE_VERSION: '7600' }, { FORCE_HYPERLINK: '1' }];
    const unwanted = [
      {},
      { VTE_VERSION: '4800' },
      { ...known, TMUX: '/tmp/a' },
      { ...known, NO_COLOR: '1' },
      { ...known, FORCE_HYPERLINK: '0' },
    ];
    expect(wanted.filter((env) => !wantsLinks(terminal, env))).toEqual([]);
    expect(unwanted.filter((env) => wantsLinks(terminal, env))).toEqual([]);
    expect(wantsLinks(file, { ...known, FORCE_COLOR: '1' })).toBe(false);
  },
);
