export const WORD_BYTES = 8;

/** An address space. An address is a number, since a process has no more than 48 bits of them. */
export interface Bytes {
  /** Fills the target as far as the memory is mapped, and returns how far that is. */
  readInto(target: Uint8Array, address: number): number;
}

/** What is not mapped reads as zeros. */
export function bytesAt(bytes: Bytes, address: number, length: number): Buffer {
  const buffer = Buffer.alloc(length);
  bytes.readInto(buffer, address);
  return buffer;
}

export function wordAt(bytes: Bytes, address: number): number {
  return wordIn(bytesAt(bytes, address, WORD_BYTES), 0);
}

export function wordsAt(bytes: Bytes, address: number, count: number): number[] {
  const buffer = bytesAt(bytes, address, count * WORD_BYTES);
  return Array.from({ length: count }, (_, index) => wordIn(buffer, index * WORD_BYTES));
}

/** Exact for an address or a count. A word with more than 53 bits is rounded. */
export function wordIn(buffer: Buffer, offset: number): number {
  return buffer.readUInt32LE(offset) + buffer.readUInt32LE(offset + 4) * 2 ** 32;
}

/** Whether the word may be the address of a C++ object. */
export function isAddress(word: number): boolean {
  return word >= 0x10000 && word < 2 ** 48 && word % WORD_BYTES === 0;
}

/** Whether the word has the tag of a strong reference to one of V8's objects, which start one byte before it. */
export function isTagged(word: number): boolean {
  return word < 2 ** 48 && word % WORD_BYTES === 1;
}
