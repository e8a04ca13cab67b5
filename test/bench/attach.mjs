// Compares `taskscope attach` with V8's snapshot alone, on a heap of small objects with 10,000 tasks.
// Usage: node test/bench/attach.mjs [--mib 200] [--large 2048] [--rounds 3] [--via memory|inspector]
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const TASKS = 10_000;
const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const TARGET = fileURLToPath(new URL('attach-target.mjs', import.meta.url));
const PRINT_PEAK = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS/1024))';

const defaults = { mib: '200', large: '2048', rounds: '3', via: 'memory' };
const options = Object.fromEntries(
  Object.entries(defaults).map(([name, value]) => [name, { type: 'string', default: value }]),
);
const { via, ...numbers } = parseArgs({ options }).values;
const [mib, large, rounds] = [numbers.mib, numbers.large, numbers.rounds].map(Number);

const folder = mkdtempSync(join(tmpdir(), 'taskscope-bench-'));
try {
  // A snapshot gets a process of its own each time: a second one of the same heap is quicker.
  const { ms: snapshotMs } = await medianOf(() => onTarget(mib, (target) => ask(target, 'snapshot')));
  const read = (size) =>
    onTarget(size, (target) => (via === 'memory' ? medianOf(() => attach(target)) : attach(target)));
  const small = await read(mib);
  console.log(`Node ${process.versions.node}, by ${String(via)}, ${TASKS} tasks, median of ${rounds}`);
  report(mib, small, `V8's snapshot (${seconds(snapshotMs)})`, snapshotMs);
  if (large > 0 && via === 'memory') report(large, await read(large), `that at ${mib} MiB`, small.ms);
} finally {
  rmSync(folder, { recursive: true });
}

function report(size, { ms, peakMib, stallMs, idleStallMs }, peer, peerMs) {
  console.log(`${size} MiB: ${seconds(ms)}, ${(ms / peerMs).toFixed(2)} of ${peer}`);
  console.log(`  our peak memory: ${Math.round(peakMib)} MiB, ${(peakMib / size).toFixed(2)} of the heap`);
  console.log(`  its longest stall: ${stallMs.toFixed(1)} ms, and ${idleStallMs.toFixed(1)} ms with nobody reading`);
}

function seconds(ms) {
  return `${(ms / 1000).toFixed(1)} s`;
}

async function medianOf(measure) {
  const results = [];
  while (results.length < rounds) results.push(await measure());
  const median = (key) => results.map((result) => result[key]).sort((a, b) => a - b)[Math.floor(rounds / 2)];
  return Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(key)]));
}

async function onTarget(size, measure) {
  const execArgv = ['--inspect-port=0', '--expose-gc', `--max-old-space-size=${2 * size + 1000}`];
  const target = fork(TARGET, [size, TASKS], { execArgv, stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
  try {
    await once(target, 'message');
    return await measure(target);
  } finally {
    target.kill('SIGKILL');
  }
}

async function ask(target, question) {
  target.send(question);
  return (await once(target, 'message'))[0];
}

async function attach(target) {
  const path = join(folder, 'dump.json');
  await ask(target, 'stall');
  const start = performance.now();
  const args = ['--import', PRINT_PEAK, CLI, 'attach', target.pid, '--via', via, '--force', '--output', path];
  const peakMib = Number(await text(spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] }).stdout));
  const ms = performance.now() - start;
  const stallMs = await ask(target, 'stall');
  await sleep(ms);
  const idleStallMs = await ask(target, 'stall');
  const { stacks, findings } = JSON.parse(readFileSync(path, 'utf8'));
  const found = stacks.filter(({ frames }) => frames.length === 2 && frames.every((each) => !each.approximate)).length;
  if (found !== TASKS) throw new Error(`Expected ${TASKS} tasks with exact lines, got ${found}`);
  if (!findings.some(({ kind }) => kind === 'leak')) throw new Error('The leak of the pool was not found');
  return { ms, peakMib, stallMs, idleStallMs };
}
