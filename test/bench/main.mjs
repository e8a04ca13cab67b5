// Usage: npm run bench -- [--rounds N] [--only CONTENDER,…] [loop] [server] [start-up] [dump] [causes] [memory]
// Each figure is the median of fresh processes that take turns. docs/performance.md has the method.
import { parseArgs } from 'node:util';
import {
  heapGrowth,
  microsecondsPerRequest,
  nanosecondsPerAwait,
  queuedTasks,
  startUpMs,
  stuckTasks,
} from './measures.mjs';
import { CONTENDERS } from './workloads/contender.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '5' }, only: { type: 'string' } },
});
const contenders = values.only?.split(',') ?? Object.keys(CONTENDERS);

const benchmarks = {
  async loop() {
    const times = await compare('Await loop, ns per await', contenders, nanosecondsPerAwait);
    target('full / trace', times.full / times.trace, 0.25);
  },
  async server() {
    const times = await compare('Fastify, µs of CPU per request', contenders, microsecondsPerRequest);
    target('full / why-is-node-running', times.full / times['why-is-node-running'], 1);
    target(
      'sampled / nothing',
      times.sampled / times.nothing,
      Number.parseInt(process.versions.node) >= 24 ? 1.15 : 1.5,
    );
  },
  async 'start-up'() {
    const flags = { nothing: [], register: ['--import', 'taskscope/register'] };
    const times = await compare('Start-up, ms', Object.keys(flags), (name) => startUpMs(flags[name]), 10);
    target('register / nothing', times.register / times.nothing, 1.5);
  },
  async dump() {
    const times = await compare(
      'Snapshot and tree, ms',
      [10_000, 100_000],
      (count) => stuckTasks('full', count).dumpMs,
    );
    target('100,000 tasks / 10,000 tasks', times[100_000] / times[10_000], 12);
  },
  async causes() {
    const runs = Array.from({ length: values.rounds }, () => queuedTasks(10_000));
    const median = (key) => runs.map((run) => run[key]).sort((a, b) => a - b)[runs.length >> 1];
    console.log("\n10,000 tasks in a pool's queue, ms");
    for (const key of ['readMs', 'causesMs']) row(key.slice(0, -2), median(key).toFixed(0).padStart(9));
    target('causes / read', median('causesMs') / median('readMs'), 0.5);
  },
  async memory() {
    const perFrame = (name) => stuckTasks(name, 10_000).bytesPerFrame;
    const bytes = await compare('Heap, bytes per pending frame', ['nothing', 'full'], perFrame);
    target('bytes that the tracker adds', bytes.full - bytes.nothing, 2048);
    console.log('\nHeap growth over a million requests, one run each');
    for (const name of ['nothing', 'sampled', 'full']) row(name, `${Math.round((await heapGrowth(name)) / 1024)} KB`);
  },
};

const unknown = positionals.find((name) => !Object.hasOwn(benchmarks, name));
if (unknown) throw new Error(`No benchmark is named ${unknown}. There are: ${Object.keys(benchmarks).join(', ')}`);
console.log(`Node ${process.versions.node}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(benchmarks)) await benchmarks[name]();

/** Prints and returns the median for each name. */
async function compare(title, names, measure, runsPerRound = 1) {
  const samples = new Map(names.map((name) => [name, []]));
  for (let round = 0; round < values.rounds * runsPerRound; round++) {
    for (const name of round % 2 === 0 ? names : names.toReversed()) samples.get(name).push(await measure(name));
  }
  console.log(`\n${title}`);
  const medians = {};
  for (const [name, list] of samples) {
    list.sort((a, b) => a - b);
    medians[name] = list[list.length >> 1];
    const ratio = (medians[name] / medians[names[0]]).toFixed(2);
    row(
      name,
      `${medians[name].toFixed(1).padStart(9)}  ${ratio.padStart(7)}×  (${list[0].toFixed(1)} to ${list.at(-1).toFixed(1)})`,
    );
  }
  return medians;
}

function target(name, value, most) {
  if (!Number.isNaN(value))
    console.log(`  ${value <= most ? 'met' : 'MISSED'}: ${name} is ${value.toFixed(2)}, at most ${most}`);
}

function row(name, text) {
  console.log(`  ${String(name).padEnd(20)}${text}`);
}
