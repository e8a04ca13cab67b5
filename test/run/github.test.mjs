// @module-tag one-node
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WorkflowStep } from '../../dist/output/github/workflow-step.js';
import { CWD, dump, dumpFullOf, finding, frame, leaf, range, shop, stack } from '../format/dumps.mjs';
import { lineOf, ROOT, writeFiles } from '../support/program.mjs';
import { commandsIn } from '../support/workflow-commands.mjs';
import { SLEEPER, startRun, STUCK, timeOut } from './start-run.mjs';

const OUTPUT = { format: 'tree', target: 2, locals: false, all: false, formatOptions: { color: true } };

/** The variables of a step, and a way to read its summary. */
function workflow(more) {
  const path = join(writeFiles({}), 'summary.md');
  const env = { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: ROOT, GITHUB_STEP_SUMMARY: path, ...more };
  return { env, path, summary: () => (existsSync(path) ? readFileSync(path, 'utf8') : '') };
}

const annotate = (dumps, more) => commandsIn(WorkflowStep.find(OUTPUT, workflow(more).env).annotate(dumps));

test('a job that hangs gets annotations on its lines and a summary, and its names are no commands', async () => {
  const source = `
    import { task } from 'taskscope';
    async function save() {
      await new Promise(() => {}); /* \`\`\` ##[error]source */ // stuck
    }
    task({ name: '100%0A\\n::add-mask::name' }, save);
    setInterval(() => {}, 600_000); // interval
    process.stderr.write('...');
    console.log('ready');`;
  const { env, summary } = workflow();
  const { code, stdout, stderr, cwd } = await timeOut(['a,b/app.mjs'], { 'a,b/app.mjs': source }, { env });
  const file = `${cwd.slice(ROOT.length)}/a,b/app.mjs`;
  const line = (mark) => String(lineOf(source, mark));
  expect([code, stdout]).toEqual([124, 'ready\n']);
  expect(commandsIn(stderr)).toEqual([
    {
      name: 'error',
      file,
      line: line('stuck'),
      title: 'taskscope: never settles',
      message: expect.stringMatching(/^task "100%0A\\n::add-mask::name": save .*\nNothing can resolve/),
    },
    { name: 'notice', file, line: line('interval'), title: 'taskscope: keeps alive', message: expect.any(String) },
  ]);
  const tree = stderr.slice(stderr.lastIndexOf('✖ never settles:'), stderr.indexOf('\n::error'));
  expect(tree).toContain('await new Promise');
  expect(summary()).toMatch(/^\n\n### taskscope: timed out\n\n````text\ntaskscope: process \d+ /);
  expect(summary().endsWith(`${tree}\`\`\`\`\n`)).toBe(true);
});

test('a run that times out with no cause has a warning on the line that waits, also with --output', async () => {
  const { env, summary } = workflow();
  const { stderr, cwd } = await timeOut(['--output', 'dump.json', 'app.cjs'], SLEEPER, { env });
  expect(commandsIn(stderr)[0]).toMatchObject({
    name: 'warning',
    line: String(lineOf(SLEEPER, 'nap')),
    title: 'taskscope: still waiting',
  });
  expect(summary()).toContain('nap at app.cjs');
  expect(JSON.parse(readFileSync(join(cwd, 'dump.json'), 'utf8')).version).toBe(1);
});

test.each([
  ['a healthy run', ['--output', 'dump.json'], '', {}],
  ['a run outside GitHub Actions', [], STUCK, { GITHUB_ACTIONS: '' }],
  ['a run whose secrets go to a file', ['--locals', '--output', 'dump.json'], STUCK, {}],
])('%s has no annotation and no summary', async (_, args, source, more) => {
  const { env, summary } = workflow(more);
  const { code, stderr } = await startRun([...args, 'app.cjs'], source, { env }).ended;
  expect([code, commandsIn(stderr), summary()]).toEqual([0, [], '']);
});

test('JSON on stderr stays JSON, and the summary still has the tree', async () => {
  const { env, summary } = workflow();
  const { stderr } = await startRun(['--format', 'json', 'app.cjs'], STUCK, { env }).ended;
  expect(JSON.parse(stderr).findings).toHaveLength(1);
  expect(summary()).toContain('✖ never settles: save');
});

test('a summary that cannot be written is said in one line, and fails no run', async () => {
  const { env } = workflow({ GITHUB_STEP_SUMMARY: 'absent/summary.md' });
  const { code, stderr } = await startRun(['app.cjs'], STUCK, { env }).ended;
  expect(stderr).toMatch(/\n::error .*\ntaskscope: cannot write to absent\/summary.md: its folder does not exist\n$/);
  expect(code).toBe(0);
});

test("an annotation is on the user's nearest line in the repository, or on none", () => {
  const inPackage = frame('acquire', 5, { file: `${CWD}/node_modules/pool/index.js` });
  const outside = frame('tool', 6, { file: '/opt/tool.js' });
  const stacks = [
    stack(1, [frame('query', 17), inPackage], leaf('task', 'task', [2])),
    stack(2, [inPackage]),
    stack(3, [], leaf('server', 'server', [], { origin: [frame('listen', 30), inPackage] })),
    stack(4, [outside], leaf('timer'), { origin: [frame('start', 40)] }),
    stack(5, [outside, frame('bundled', 7, { file: 'webpack://app/a.js' })]),
  ];
  const findings = range(4, 2).map((id) => ({ ...finding('leak', `About ${id}.`, id), proved: false }));
  const link = join(writeFiles({}), 'workspace');
  symlinkSync(CWD, link);
  expect(
    annotate([dump(stacks, findings)], { GITHUB_WORKSPACE: link }).map(({ name, file, line }) => [name, file, line]),
  ).toEqual([
    ['warning', 'app.js', '17'],
    ['warning', 'app.js', '30'],
    ['warning', 'app.js', '40'],
    ['warning', undefined, undefined],
  ]);
});

test("the text of a file's name, a kind or a message can't leave its place in the command", () => {
  const text = 'a::b,line=9%0A\r\n::error::c ##[error]';
  const hostile = dump([stack(1, [frame('f', 3, { file: `${CWD}/${text}` })])], [finding(text, text, 1)]);
  expect(annotate([hostile])).toEqual([
    {
      name: 'warning',
      file: text,
      line: '3',
      title: 'taskscope: a::b,line=9%0A\\r\\n::error::c ##\\u005berror]',
      message: 'a::b,line=9%0A\n\\u003a:error::c ##\\u005berror]',
    },
  ]);
});

test('a finding is annotated once in a run, and no more of a level than GitHub shows', () => {
  const step = WorkflowStep.find(OUTPUT, workflow().env);
  expect([shop(), shop()].map((each) => commandsIn(step.annotate([each])).length)).toEqual([1, 0]);
  const findings = range(30).map((id) => finding(id < 20 ? 'deadlock' : 'keeps-alive', `Number ${id}.`, 1));
  const names = commandsIn(step.annotate([dump(shop().stacks, findings)])).map(({ name }) => name);
  expect(names).toEqual([...Array(9).fill('error'), ...Array(10).fill('notice')]);
});

test("the summary keeps what it had, holds a program's markup in one block, and stays within GitHub's limit", () => {
  const { env, path, summary } = workflow();
  const step = WorkflowStep.find(OUTPUT, env);
  writeFileSync(path, '# Tests');
  step.summarize([dumpFullOf('`````\n<img src=x> [link](x)')]);
  const [before, block, after] = summary().split(/^`{6}(?:text)?$/m);
  expect([before, after]).toEqual(['# Tests\n\n### taskscope\n\n', '\n']);
  expect(block).toContain('<img src=x>');
  expect(block).not.toContain('\x1b');

  const long = dump(range(4000).map((id) => stack(id, [frame('f', id, { source: '字'.repeat(100) })])));
  step.summarize([long]);
  step.summarize([long]);
  expect(Buffer.byteLength(summary())).toBeLessThan(2 ** 20);
  expect(summary()).toMatch(/\n```\n\n[\d,]+ more lines did not fit in the summary\.\n$/);
});
