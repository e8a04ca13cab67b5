// Records a Fastify server that has a 100 MiB heap and 100 connections. docs/record.md has the method.
// Usage: node test/bench/record.mjs [SECONDS] [ROUNDS]
import { execFile, execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import autocannon from 'autocannon';

const [seconds = 10, rounds = 3] = process.argv.slice(2).map(Number);
const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const WARM_UP_MS = 2000;
const CORES = availableParallelism();

const server = fork(new URL('workloads/waiting-server.mjs', import.meta.url), { execArgv: ['--expose-gc'] });
try {
  const [port] = await once(server, 'message');
  console.log(`Node ${process.versions.node}, ${CORES} cores, recordings of ${seconds} s`);
  await underLoad(`http://127.0.0.1:${port}/waits`, shares);
  const busy = `http://127.0.0.1:${port}/busy`;
  if (CORES < 3) {
    await underLoad(busy, () => throughput('with no core to spare'));
    for (const pid of [process.pid, server.pid]) execFileSync('taskset', ['-a', '-p', '-c', '0', String(pid)]);
  }
  const reader = CORES < 3 ? ['taskset', '-c', '1'] : [];
  const ratio = await underLoad(busy, () => throughput('with a core to spare', reader));
  target(ratio >= 0.97, `with a core to spare it is ${ratio.toFixed(2)}, at least 0.97`);
} finally {
  server.kill('SIGKILL');
}

async function shares() {
  await counters();
  const profile = await record();
  const truth = sharesOf((await counters()).spent);
  const lines = profile.lines.filter(({ functionName }) => functionName === 'waits').sort((a, b) => a.line - b.line);
  if (lines.length !== 3) throw new Error(`Expected the route's 3 lines, got ${lines.length}`);
  const seen = sharesOf(lines.map(({ meanWaiting }) => meanWaiting));
  console.log('\nA route that awaits 10, 30 and 60 ms in turn');
  for (const [index, share] of seen.entries())
    console.log(`  line ${lines[index].line}: ${share.toFixed(1)}%, and in truth ${truth[index].toFixed(1)}%`);
  const error = Math.max(...seen.map((share, index) => Math.abs(share - truth[index])));
  target(error <= 5, `the largest error is ${error.toFixed(1)} points, at most 5`);
  looks(profile);
}

async function throughput(setting, reader) {
  const ratios = [];
  console.log(`\nA route that keeps the server busy, ${setting}`);
  while (ratios.length < rounds) {
    const alone = await rate();
    const recording = record(reader);
    const read = await rate();
    looks(await recording);
    ratios.push(read / alone);
    console.log(`  ${Math.round(alone)} requests a second with nobody reading, ${Math.round(read)} while recorded`);
  }
  const median = ratios.sort((a, b) => a - b)[rounds >> 1];
  console.log(`  the median ratio is ${median.toFixed(2)}`);
  return median;
}

async function underLoad(url, measure) {
  const load = autocannon({ url, connections: 100, duration: 86_400 }, () => {});
  try {
    await sleep(WARM_UP_MS);
    return await measure();
  } finally {
    load.stop();
  }
}

async function record(prefix = []) {
  const [command, ...args] = [
    ...prefix,
    process.execPath,
    CLI,
    'record',
    server.pid,
    '--for',
    `${seconds}s`,
    '--format',
    'json',
  ];
  return JSON.parse((await promisify(execFile)(command, args)).stdout);
}

async function rate() {
  await counters();
  await sleep(1000 * seconds);
  return (await counters()).requests / seconds;
}

/** What the server has counted since it was last asked. */
async function counters() {
  server.send('read');
  return (await once(server, 'message'))[0];
}

function looks(profile) {
  const each = profile.looks / profile.seconds;
  target(each >= 10, `${each.toFixed(1)} looks a second, at least 10; ${profile.dropped} more were dropped`);
}

function sharesOf(values) {
  const sum = values.reduce((a, b) => a + b);
  return values.map((value) => (100 * value) / sum);
}

function target(isMet, text) {
  console.log(`  ${isMet ? 'met' : 'MISSED'}: ${text}`);
}
