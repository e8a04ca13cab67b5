import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { orElse } from '../../model/or-else.js';

const CHUNK_BYTES = 1 << 20;
const ID_BYTES = 37;
/** A random UUID as a C string. */
const ID = /[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}(?=\0)/g;

/**
 * What may be the id of the process's inspector, from its memory. Nothing where the system does not let us read that.
 * Node's main thread makes the id with `malloc`, so the C heap comes first.
 */
export function* inspectorIdsOf(pid: number): Generator<string> {
  const memory = orElse(() => openSync(`/proc/${pid}/mem`, 'r'), undefined);
  if (memory === undefined) return;
  try {
    const maps = orElse(() => readFileSync(`/proc/${pid}/maps`, 'utf8'), '');
    const regions = [...maps.matchAll(/^(\w+)-(\w+) rw-p \w+ \S+ 0 *(\[heap\])?$/gm)];
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES + ID_BYTES);
    for (const [, from, to] of regions.toSorted((a, b) => Number(!a[3]) - Number(!b[3]))) {
      const end = BigInt(`0x${to}`);
      for (let position = BigInt(`0x${from}`); position < end; position += BigInt(CHUNK_BYTES)) {
        const length = Math.min(buffer.length, Number(end - position));
        const read = orElse(() => readSync(memory, buffer, { position, length }), 0);
        yield* buffer.toString('latin1', 0, read).match(ID) ?? [];
      }
    }
  } finally {
    closeSync(memory);
  }
}
