// Compares a warm getOrigin() with new Error().stack in the same process, and fails if it is the slower.
import { getOrigin } from '../../dist/inspect/index.js';

const CALLS = 5000;
const ROUNDS = 21;
const contenders = { origin: () => getOrigin().location, stack: () => new Error().stack };

// Error.stack costs more for each frame up to its limit of 10, so the shallowest stack is the hardest case.
for (const depth of [0, 10]) {
  const times = { origin: [], stack: [] };
  for (let round = 0; round < ROUNDS; round++)
    for (const name in contenders) times[name].push(microsecondsOf(contenders[name], depth));
  const [origin, stack] = [median(times.origin), median(times.stack)];
  const ratio = origin / stack;
  console.log(
    `${depth} extra frames: getOrigin() ${origin.toFixed(2)} µs, new Error().stack ${stack.toFixed(2)} µs, ratio ${ratio.toFixed(2)}`,
  );
  if (ratio > 1) process.exitCode = 1;
}

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function microsecondsOf(call, depth) {
  if (depth > 0) return microsecondsOf(call, depth - 1);
  const start = performance.now();
  for (let count = 0; count < CALLS; count++) if (!call()) throw new Error('Expected an answer');
  return ((performance.now() - start) * 1000) / CALLS;
}
