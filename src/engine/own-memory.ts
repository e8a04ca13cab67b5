const { closeSync, openSync, readFileSync, readSync } = process.getBuiltinModule('node:fs');

const WORD = 8;
/** An array of this length has a page of its own, and so never moves. */
const LARGE_ARRAY = 40_000;
const PAGE_ALIGNMENT = 2 ** 18;
/** The first object of a page starts within this many bytes. */
const PAGE_HEAD = 2 ** 14;
const MARKS = 2;
const MAX_TRIES = 4;

/** Some words at the start of the object that a tagged pointer leads to. A small integer comes multiplied by 2 ** 32. */
export type ReadWords = (pointer: number | undefined, count: number) => number[];

/**
 * Calls `read` with the addresses of some objects and a way to read this process's memory. If a collection has moved
 * one meanwhile, it calls again. Undefined where that memory can't be read, as it can on Linux alone.
 */
export function withAddresses<Result>(
  objects: readonly object[],
  read: (addresses: readonly number[], wordsAt: ReadWords) => Result,
): Result | undefined {
  let file: number | undefined;
  try {
    const memory = (file = openSync('/proc/self/mem', 'r'));
    const table: unknown[] = Array.from({ length: Math.max(LARGE_ARRAY, MARKS + objects.length) }, () => 0);
    objects.forEach((object, index) => (table[MARKS + index] = object));
    const start = addressOfTable(memory, table);
    if (start === undefined) return undefined;
    const addresses = (): number[] => wordsIn(memory, start + MARKS * WORD, objects.length);
    const wordsAt: ReadWords = (pointer = 0, count) => (pointer % 2 === 1 ? wordsIn(memory, pointer - 1, count) : []);
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const before = addresses();
      const result = read(before, wordsAt);
      // The use of the table keeps it alive up to here.
      if (addresses().every((address, index) => address === before[index] && table[MARKS + index])) return result;
    }
  } catch {
    // The system, or the permission model, denies it.
  } finally {
    if (file !== undefined) closeSync(file);
  }
  return undefined;
}

/** Marks the table's first members, and looks for them at the head of each page. */
function addressOfTable(memory: number, table: unknown[]): number | undefined {
  const mark = Math.floor(Math.random() * 2 ** 29) | (2 ** 29);
  [table[0], table[1]] = [mark, mark + 1];
  const wanted = Buffer.from(new Uint32Array([0, mark, 0, mark + 1]).buffer);
  const head = Buffer.alloc(PAGE_HEAD);
  for (const [, from, to] of readFileSync('/proc/self/maps', 'latin1').matchAll(/^(\w+)-(\w+) rw-p \w+ 00:00 /gm)) {
    const [first, end] = [Number.parseInt(from!, 16), Number.parseInt(to!, 16)];
    for (let page = Math.ceil(first / PAGE_ALIGNMENT) * PAGE_ALIGNMENT; page < end; page += PAGE_ALIGNMENT) {
      const at = head.subarray(0, bytesInto(memory, head, PAGE_HEAD, page)).indexOf(wanted);
      if (at < 0) continue;
      // A mere copy, such as `wanted`, does not change with the table.
      table[1] = 0;
      if (wordsIn(memory, page + at + WORD, 1)[0] === 0) return page + at;
      table[1] = mark + 1;
    }
  }
  return undefined;
}

let scratch = Buffer.alloc(0);

function wordsIn(memory: number, address: number, count: number): number[] {
  if (scratch.length < count * WORD) scratch = Buffer.alloc(count * WORD);
  const words: number[] = [];
  const length = bytesInto(memory, scratch, count * WORD, address);
  for (let at = 0; at + WORD <= length; at += WORD)
    words.push(scratch.readUInt32LE(at) + scratch.readUInt32LE(at + 4) * 2 ** 32);
  return words;
}

/** A pointer that has gone stale may lead anywhere. */
function bytesInto(memory: number, buffer: Buffer, length: number, address: number): number {
  try {
    return readSync(memory, buffer, 0, length, address);
  } catch {
    return 0;
  }
}
