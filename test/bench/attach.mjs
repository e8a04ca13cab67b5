// Compares `taskscope attach` with V8's snapshot alone, on a 100 MB heap with 10,000 tasks.
// Usage: node test/bench/attach.mjs [HEAP_MB] [ROUNDS]
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

const TASKS = 10_000;
const [heapMb = 100, rounds = 3] = process.argv.slice(2).map(Number);
const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const TARGET = fileURLToPath(new URL('attach-target.mjs', import.meta.url));
const PRINT_PEAK = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS*1024))';

const folder = mkdtempSync(join(tmpdir(), 'taskscope-bench-'));
const results = [];
try {
  // Each gets a process of its own: a second snapshot of the same heap is quicker.
  while (results.length < rounds) results.push({ ...(await onTarget(snapshotAlone)), ...(await onTarget(attach)) });
} finally {
  rmSync(folder, { recursive: true });
}

const median = (key) => results.map((result) => result[key]).sort((a, b) => a - b)[Math.floor(rounds / 2)];
const [snapshotMs, attachMs, fileBytes, peakBytes] = ['snapshotMs', 'attachMs', 'fileBytes', 'peakBytes'].map(median);
const [seconds, megabytes] = [(ms) => `${(ms / 1000).toFixed(1)} s`, (bytes) => `${Math.round(bytes / 1e6)} MB`];
console.log(`Node ${process.versions.node}, a ${heapMb} MB heap with ${TASKS} tasks, median of ${rounds}`);
console.log(
  `time: attach ${seconds(attachMs)}, snapshot alone ${seconds(snapshotMs)}, ratio ${(attachMs / snapshotMs).toFixed(2)}`,
);
console.log(
  `memory: attach ${megabytes(peakBytes)}, snapshot ${megabytes(fileBytes)}, ratio ${(peakBytes / fileBytes).toFixed(2)}`,
);

async function onTarget(measure) {
  const options = { execArgv: ['--inspect-port=0', '--expose-gc'], stdio: ['ignore', 'ignore', 'ignore', 'ipc'] };
  const target = fork(TARGET, [heapMb, TASKS], options);
  try {
    await once(target, 'message');
    return await measure(target);
  } finally {
    target.kill('SIGKILL');
  }
}

async function snapshotAlone(target) {
  const path = join(folder, 'alone.heapsnapshot');
  target.send(path);
  const [snapshotMs] = await once(target, 'message');
  return { snapshotMs, fileBytes: statSync(path).size };
}

async function attach({ pid }) {
  const path = join(folder, 'dump.json');
  const start = performance.now();
  const args = ['--import', PRINT_PEAK, CLI, 'attach', pid, '--force', '--output', path];
  const peakBytes = Number(await text(spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] }).stdout));
  const attachMs = performance.now() - start;
  const isExact = ({ frames }) => frames.length === 2 && frames.every(({ approximate }) => !approximate);
  const found = JSON.parse(readFileSync(path, 'utf8')).stacks.filter(isExact).length;
  if (found !== TASKS) throw new Error(`Expected ${TASKS} tasks with exact lines, got ${found}`);
  return { attachMs, peakBytes };
}
