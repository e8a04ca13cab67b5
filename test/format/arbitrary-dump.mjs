import fc from 'fast-check';
import { context, dump, finding, frame, leaf, stack } from './dumps.mjs';

const fileOf = (name) => (name === 'lib' ? '/node_modules/lib/index.js' : '/app.js');

const frames = fc.array(
  fc
    .tuple(
      fc.constantFrom('a', 'b', null, 'lib', 'lib', 'lib'),
      fc.boolean(),
      fc.constantFrom('await', 'then', 'return'),
      fc.nat(5),
    )
    .map(([name, hidden, kind, held]) =>
      frame(name, 1, { hidden, kind, file: fileOf(name), contexts: held ? [] : [context('finally')] }),
    ),
  { maxLength: 4 },
);

/** Sound dumps of any shape: rings, shared waits and spawns, from so few frames that many tasks are alike. */
export const arbitraryDump = fc.integer({ min: 1, max: 25 }).chain((count) => {
  const id = fc.integer({ min: 1, max: count });
  const task = fc.record({
    frames,
    waitsOn: fc.option(fc.uniqueArray(id, { maxLength: 3 })),
    spawnedBy: fc.option(id, { freq: 2 }),
    name: fc.constantFrom(null, null, 'job', 'é😀'),
    waitingMs: fc.option(fc.nat()),
  });
  const cause = fc.tuple(fc.constantFrom('never-settles', 'deadlock', 'keeps-alive', 'long-wait'), id);
  return fc
    .tuple(fc.array(task, { minLength: count, maxLength: count }), fc.array(cause, { maxLength: 3 }))
    .map(([tasks, causes]) =>
      dump(
        tasks.map(({ frames: calls, waitsOn, ...more }, index) =>
          stack(index + 1, calls, waitsOn && leaf('all', 'Promise.all', waitsOn), more),
        ),
        causes.map(([kind, at]) => finding(kind, 'cause', at)),
      ),
    );
});
