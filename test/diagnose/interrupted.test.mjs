import { expect, test } from 'vitest';
import { dumpsIn, kindsIn, startRun } from '../run/start-run.mjs';

// Most of such a loop's time is spent inside its await, so most of these land there.
const DUMPS = 8;

test.each(['null', 'Promise.resolve()'])('a loop that spins on await %s is blocked, and no more', async (value) => {
  const run = startRun(
    ['--format', 'json', 'app.cjs'],
    `async function poll() { await null; console.log('ready'); for (;;) await ${value}; }
    (async function main() { await poll(); })();`,
  );
  await run.printed(/ready/);
  for (let count = 1; count <= DUMPS; count++) {
    run.child.kill('SIGUSR2');
    await run.printed(new RegExp(`^(?:.*\\n){${count}}`), 'stderr');
  }
  const seen = dumpsIn(run.output.stderr).map((dump) => {
    const frames = dump.stacks.flatMap((stack) => stack.frames).filter(({ hidden }) => !hidden);
    return [kindsIn(dump), frames.map(({ kind, functionName }) => `${kind} ${functionName}`)];
  });
  expect(seen).toEqual(Array(DUMPS).fill([['blocked'], ['await main', 'call poll']]));
});
