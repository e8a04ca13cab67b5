import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { evaluate, ROOT } from '../support/program.mjs';

/** `spend()` uses up a budget, and `print()` gives each task as the names of its frames. */
const PRELUDE = `import { snapshot, task, track } from 'taskscope';
const turn = () => new Promise((resolve) => setImmediate(resolve));
const gate = new Promise((resolve) => (globalThis.open = resolve));
const spend = () => { for (let count = 0; count < 100; count++) Promise.resolve(); };
async function inner() { await turn(); await gate; }
async function middle() { await inner(); }
async function outer() { await turn(); await middle(); }
function print() {
  const { stacks, notes, findings } = snapshot();
  const tasks = stacks.filter(({ frames }) => frames.length > 0).map(({ frames }) => frames.map((frame) => frame.functionName));
  console.log(JSON.stringify({ tasks, note: notes.find((note) => note.startsWith('Sampled')), findings }));
  process.exit();
}
const later = (turns, action) => setImmediate(turns > 0 ? () => later(turns - 1, action) : action);
`;
const WHOLE = ['outer', 'middle', 'inner'];
const UNKNOWN = [null, null, null];
const shareIn = (note) => Number(/captured ([\d.]+)%/.exec(note)[1]);

test('a task that never rests stops being captured once the budget is overdrawn', async () => {
  const { note } = await evaluate(`${PRELUDE}
    track({ mode: 'sampled', budget: 1e-9 });
    (async () => { for (let count = 0; count < 1000; count++) await turn(); print(); })();`);
  expect(shareIn(note)).toBeLessThan(5);
});

test('past the budget, a task is still shown with a frame for each call, and one in task() is captured', async () => {
  const { tasks, note, findings } = await evaluate(`${PRELUDE}
    track({ mode: 'sampled', budget: 1e-9 });
    spend();
    later(1, () => { outer(); task('named', outer); later(4, print); });`);
  expect(tasks).toEqual([UNKNOWN, WHOLE]);
  expect(shareIn(note)).toBeLessThan(100);
  expect(findings).toEqual([]);
});

test('under load, each task is captured whole or not at all, and every one is counted', async () => {
  const { tasks, findings } = await evaluate(`${PRELUDE}
    let started = 0;
    const arrivals = setInterval(() => {
      for (let count = 0; count < 4; count++, started++) outer();
      if (started === 2000) { clearInterval(arrivals); later(4, print); }
    });
    track({ mode: 'sampled', budget: 0.001 });`);
  expect(tasks).toHaveLength(2000);
  expect(new Set(tasks.map(String))).toEqual(new Set([WHOLE, UNKNOWN].map(String)));
  expect(findings).toEqual([]);
});

test('uncaptured work that has finished is dropped before the event loop turns, and what is pending keeps its frames', async () => {
  const { most, frames } = await evaluate(`${PRELUDE}
    import { activeTracker } from '${pathToFileURL(join(ROOT, 'dist/track/active.js')).href}';
    track({ mode: 'sampled', budget: 1e-9 });
    spend();
    let most = 0;
    async function slow() { for (let count = 0; count < 5; count++) await finishMany(); await gate; }
    const finishMany = () => new Promise((resolve) => {
      let left = 500;
      const next = () => {
        most = Math.max(most, activeTracker().recordCount());
        if (left-- > 0) Promise.resolve().then(() => process.nextTick(next));
        else resolve();
      };
      next();
    });
    later(1, () => {
      (async () => await slow())();
      later(1, () => console.log(JSON.stringify({ most, frames: snapshot().stacks.map(({ frames }) => frames.length) })));
    });`);
  expect(most).toBeLessThan(1500);
  expect(frames.filter(Boolean)).toEqual([2]);
});
