import { expect, test } from 'vitest';
import { withThreadPool } from '../../dist/diagnose/thread-pool.js';

// No look-up can be made to hang without a name server, so these are the facts that such a dump has.
function causesOf(subjects, waitingMs = 5000) {
  const tasks = subjects.map((subject, order) => ({
    stack: { id: order + 1, frames: [], leaf: { origin: [] } },
    subject,
    requests: [{ order, waitingMs, isLookUp: subject === 'look-up', poolSize: 4 }],
  }));
  return withThreadPool(tasks, null).map(({ cause }) => cause?.why);
}

test('two look-ups hold up a third, and no file call', () => {
  const why = 'Look-ups get 2 of the 4 threads, and all of those are taken: 2 by look-up.';
  expect(causesOf(['look-up', 'look-up', 'look-up', 'read'])).toEqual([undefined, undefined, why, undefined]);
});

test('a pool whose requests are new is only busy', () => {
  const reads = Array.from({ length: 5 }, () => 'read');
  expect(causesOf(reads).at(-1)).toBe('All 4 threads of the pool are taken: 4 by read.');
  expect(causesOf(reads, 20).filter(Boolean)).toEqual([]);
});
