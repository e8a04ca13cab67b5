// Times extract() of a chain of yield*, and fails if a call that needs no heap snapshot takes 10 ms of CPU or more.
import { extract } from '../../dist/index.js';

const LIMIT_MS = 10;
const CALLS = 21;
const DEPTH = 3;

function* named(depth) {
  if (depth === 1) return yield;
  const inner = named(depth - 1);
  yield* inner;
}

function* unnamed(depth) {
  if (depth === 1) return yield;
  yield* unnamed(depth - 1);
}

function started(start) {
  const generator = start(DEPTH);
  generator.next();
  return generator;
}

// The first call of all loads the parser.
report('the first call in a process, delegates in variables', [millisecondsOf(started(named))]);
report('new generators, delegates in variables', repeat(named), LIMIT_MS);
const generator = started(unnamed);
report('delegates in no variable, first time', [millisecondsOf(generator)]);
report('delegates in no variable, seen before', repeat(null, generator), LIMIT_MS);

function repeat(start, same) {
  return Array.from({ length: CALLS }, () => millisecondsOf(same ?? started(start)));
}

function millisecondsOf(item) {
  const before = process.cpuUsage();
  const { frames } = extract(item);
  const { user, system } = process.cpuUsage(before);
  if (frames.length !== DEPTH) throw new Error(`Expected ${DEPTH} frames, but got ${frames.length}`);
  return (user + system) / 1000;
}

function report(what, times, limit = Infinity) {
  const median = times.toSorted((a, b) => a - b)[times.length >> 1];
  console.log(`${what}: ${median.toFixed(1)} ms of CPU`);
  if (median >= limit) process.exitCode = 1;
}
