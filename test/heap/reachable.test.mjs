import { expect, test } from 'vitest';
import { deepDump } from './deep.mjs';

const PROGRAM = `track();
const weak = keep(new WeakMap());
const waitAt = (store) => new Promise(store);
async function byWeakMap() {
  await waitAt((resolve) => weak.set(keep({}), resolve)); // weak-map
}
async function byWeakRef() {
  await waitAt((resolve) => keep(new WeakRef(resolve))); // weak-ref
}
async function settleLater(resolve, before) {
  await before;
  resolve();
}
async function byLiveTask() {
  await waitAt((resolve) => settleLater(resolve, gate())); // live-task
}
async function byStuckTask() {
  await waitAt((resolve) => settleLater(resolve, keep(new Promise(() => {})))); // stuck-task
}
async function byOwnObject() {
  const box = {};
  await waitAt((resolve) => (box.resolve = resolve)); // own-object
  return box;
}
byWeakMap(), byWeakRef(), byLiveTask(), byStuckTask(), byOwnObject();`;

test('a synchronous job that has not been collected yet is not listed as open', async () => {
  const { stacks } = await deepDump(
    `import { pbkdf2Sync } from 'node:crypto';
    track();`,
    { ending: "setImmediate(() => (pbkdf2Sync('a', 'b', 1, 8, 'sha1'), process.nextTick(finish)));" },
  );
  expect(stacks.map(({ leaf }) => leaf?.kind)).not.toContain('crypto');
});

test('a wait is proved lost only when no code that can still run is able to reach its resolver', async () => {
  const { at, findings } = await deepDump(PROGRAM, { ending: 'queueMicrotask(finish);' });
  const lost = new Set(findings.filter(({ proved }) => proved).flatMap(({ stackIds }) => stackIds));
  const labels = ['weak-map', 'weak-ref', 'live-task', 'stuck-task', 'own-object'];
  expect(labels.filter((label) => lost.has(at(label).id))).toEqual(['stuck-task', 'own-object']);
});
