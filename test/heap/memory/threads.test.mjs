import { expect, test } from 'vitest';
import { withMemory } from '../../../dist/attach/memory/with-memory.js';
import { NodeProcess } from '../../../dist/heap/memory/node-process.js';
import { NOTHING } from '../../../dist/heap/memory/objects/objects.js';
import { READS_MEMORY, startTarget } from '../../attach/target.mjs';

/** Has the first glances miss a property, as they do while a collection moves the object that has it. */
function loseAtFirst(owner, key, glances) {
  const glance = owner.glance.bind(owner);
  owner.glance = (isolate) => {
    const [reader, roots] = glance(isolate);
    const get = reader.properties.get.bind(reader.properties);
    if (glances-- > 0) reader.properties.get = (...path) => (path.includes(key) ? NOTHING : get(...path));
    return [reader, roots];
  };
}

test.runIf(READS_MEMORY).each([
  ['SIGUSR1', 1],
  ['argv', 1],
  ['_debugProcess', 1],
  ['_debugProcess', 3],
])('the main thread is read whole though %s is missing from %i of the first glances', async (key, glances) => {
  const target = await startTarget("process.on('SIGUSR1', () => {}); ready();");
  const threads = await withMemory(Number(target.pid), async (owner) => {
    loseAtFirst(owner, key, glances);
    return owner.threads();
  });
  expect(threads).toMatchObject([
    { isMain: true, handlesSignal: true, firstArgument: expect.stringMatching(/app\.mjs$/) },
  ]);
});

test.runIf(READS_MEMORY)('a word of the Heap that points just before it is not taken for its isolate', async () => {
  const target = await startTarget();
  await withMemory(Number(target.pid), async ({ pid, memory, isolates: [isolate] }) => {
    const readInto = (bytes, address) => {
      const length = memory.readInto(bytes, address);
      if (address === isolate.heap) bytes.writeBigUInt64LE(BigInt(isolate.address - 4096));
      return length;
    };
    const [main] = new NodeProcess(pid, { readInto, regions: () => memory.regions() }).threads();
    expect(main.isolate.address).toBe(isolate.address);
  });
});
