// Each release is in test/fixtures/releases, as `npm pack` made it.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { startTarget } from '../attach/target.mjs';
import { dumpWhenReady, functionsIn, kindsIn, SLEEPER, startRun } from '../run/start-run.mjs';
import { evaluate, ROOT, runNode, writeFiles } from '../support/program.mjs';

const RELEASES = join(ROOT, 'test/fixtures/releases');
const CURRENT = pathToFileURL(join(ROOT, 'dist')).href;

describe.each(readdirSync(RELEASES))('beside the release in %s', (archive) => {
  function unpack() {
    const folder = writeFiles({});
    execFileSync('tar', ['-xzf', join(RELEASES, archive), '-C', folder]);
    return pathToFileURL(join(folder, 'package/dist')).href;
  }

  test.each(['first', 'second'])(
    'both copies share one tracker and its glue when the release loads %s',
    async (turn) => {
      const [first, second] = turn === 'first' ? [unpack(), CURRENT] : [CURRENT, unpack()];
      const views = await evaluate(`
      const copies = [await import('${first}/index.js'), await import('${second}/index.js')];
      for (const [index, { annotate, task, track }] of copies.entries()) {
        track();
        const ticket = annotate(new Promise((resolve) => (globalThis['open' + index] = resolve)), () => ({ description: 'ticket ' + index }));
        task('job ' + index, async function queue() { await ticket; });
      }
      await new Promise((resolve) => setImmediate(resolve));
      const viewOf = ({ stacks }) => stacks.filter(({ name }) => name).map(({ name, leaf, frames }) => [name, frames.at(-1).functionName, leaf.description]);
      const all = copies.flatMap(({ snapshot, snapshotThreads }) => [snapshot(), snapshotThreads().then(([own]) => own)]);
      console.log(JSON.stringify((await Promise.all(all)).map(viewOf)));`);
      const expected = [0, 1].map((index) => [`job ${index}`, 'queue', `ticket ${index}`]);
      expect(views).toEqual([expected, expected, expected, expected]);
    },
  );

  const LOSES = `task('lost', async function save() { await new Promise(() => {}); }); setImmediate(ready);`;

  test('attach reads a process that the release tracks, with its findings', async () => {
    const target = await startTarget(`import { task, track } from '${unpack()}/index.js'; track(); ${LOSES}`);
    const dump = JSON.parse((await target.attach('--format', 'json')).stdout);
    expect([dump.stacks.find(({ name }) => name)?.name, kindsIn(dump)]).toEqual(['lost', ['never-settles']]);
  });

  test("the release's attach reads a process that this copy tracks", async () => {
    const target = await startTarget(`import { task, track } from 'taskscope'; track(); ${LOSES}`);
    const { stdout } = await runNode([
      new URL(`${unpack()}/cli/main.js`).pathname,
      'attach',
      target.pid,
      '--format',
      'json',
    ]);
    expect(kindsIn(JSON.parse(stdout))).toEqual(['never-settles']);
  });

  test('run dumps a program that registers the release', async () => {
    const run = startRun(
      ['--format', 'json', '--', process.execPath, '--import', `${unpack()}/register.js`, 'app.cjs'],
      SLEEPER,
    );
    expect(functionsIn(await dumpWhenReady(run))).toEqual(['nap']);
  });
});
