// Usage: node --expose-gc stuck-tasks.mjs CONTENDER COUNT. Prints what COUNT tasks of three frames cost.
import { setTimeout as sleep } from 'node:timers/promises';
import { snapshot } from 'taskscope';
import { CONTENDERS } from './contender.mjs';

const [contender, count] = process.argv.slice(2);
const resolvers = [];
const inner = async () => await new Promise((resolve) => resolvers.push(resolve));
const middle = async () => await inner();
const outer = async () => await middle();

async function heapUsed() {
  await sleep(100);
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

await CONTENDERS[contender]();
const before = await heapUsed();
for (let index = 0; index < count; index++) void outer();
const bytesPerFrame = ((await heapUsed()) - before) / (3 * count);

const start = performance.now();
const taken = snapshot();
taken.format();
const dumpMs = performance.now() - start;
if (contender === 'full' && taken.stacks.length < count)
  throw new Error(`Only ${taken.stacks.length} tasks were found`);
console.log(JSON.stringify({ bytesPerFrame, dumpMs }));
