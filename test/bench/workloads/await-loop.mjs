// Usage: node await-loop.mjs CONTENDER. Prints the nanoseconds for each await in a loop of three nested async calls.
import { CONTENDERS } from './contender.mjs';

const AWAITS_PER_CALL = 4;
const CALLS_PER_BATCH = 500;

const inner = async () => await 1;
const middle = async () => await inner();
const outer = async () => await middle();

async function nanosecondsPerAwait(forMs) {
  const start = performance.now();
  let calls = 0;
  for (; performance.now() - start < forMs; calls += CALLS_PER_BATCH) {
    for (let count = 0; count < CALLS_PER_BATCH; count++) await outer();
  }
  return ((performance.now() - start) * 1e6) / (calls * AWAITS_PER_CALL);
}

await CONTENDERS[process.argv[2]]();
await nanosecondsPerAwait(400);
console.log(JSON.stringify(await nanosecondsPerAwait(600)));
process.exit();
