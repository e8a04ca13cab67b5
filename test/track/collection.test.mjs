import { expect, test } from 'vitest';
import { dumpWhenReady, kindsIn, startRun } from '../run/start-run.mjs';
import { evaluate } from '../support/program.mjs';

test('the timeout in a composite AbortSignal still fires when a collection follows a dump', async () => {
  const outcome = await evaluate(
    `import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
    import { snapshot, track } from 'taskscope';
    track();
    const signal = AbortSignal.any([new AbortController().signal, AbortSignal.timeout(1500)]);
    const outcome = sleep(1600, 'lost', { signal }).catch((error) => error.cause.name);
    snapshot();
    await turn();
    gc();
    console.log(JSON.stringify(await outcome));`,
    { flags: ['--expose-gc'] },
  );
  expect(outcome).toBe('TimeoutError');
});

test.each([
  ['a timer', 'setTimeout(resolve, 600_000)', 0, []],
  ['a timer that has fired and kept the resolver', 'setTimeout(() => resolve)', 1, ['never-settles']],
])('a dump on a signal collects only for a proof: %s', async (_, executor, collections, kinds) => {
  const source = `
    (async function wait() { await new Promise((resolve) => ${executor}); })();
    setTimeout(() => console.log('ready'), 5);
    process.stdin.on('data', () => process.reallyExit(0));`;
  const run = startRun(['--format', 'json', '--', process.execPath, '--trace-gc', 'app.cjs'], source);
  const dump = await dumpWhenReady(run);
  run.child.stdin.end('exit');
  // V8 gives this reason for a collection that was asked for.
  const forced = (await run.ended).stdout.match(/Mark-Compact.*testing/g) ?? [];
  expect([forced.length, kindsIn(dump)]).toEqual([collections, kinds]);
});
