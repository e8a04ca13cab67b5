import { bytesAt, wordIn, type Bytes } from './bytes.js';

const [HEADER_BYTES, SEGMENT_BYTES, ENTRY_BYTES, SYMBOL_BYTES] = [64, 56, 16, 24];
const [PT_LOAD, PT_DYNAMIC] = [1, 2];
const [DT_HASH, DT_STRTAB, DT_SYMTAB, DT_STRSZ, DT_GNU_HASH] = [4, 5, 6, 10, 0x6ffffef5];
/** 64 bits, little-endian. */
const MAGIC = '7f454c460201';
const EM_X86_64 = 62;
/** Node has a tenth of each. They bound what damaged bytes can cost. */
const [MAX_SEGMENTS, MAX_ENTRIES, MAX_SYMBOLS, MAX_NAME_BYTES, MAX_NAME_LENGTH] = [256, 1024, 1 << 20, 1 << 26, 256];

/**
 * The address of each symbol that an x86-64 program or library exports, if its name starts with one of the prefixes.
 * It reads the image that is loaded at `base`, so the file may be deleted, or in a container. None for anything else.
 */
export function exportsOf(bytes: Bytes, base: number, prefixes: readonly string[]): Map<string, number> {
  const found = new Map<string, number>();
  const image = dynamicOf(bytes, base);
  if (!image) return found;
  const { bias, entries } = image;
  // glibc relocates these entries in place, and musl does not.
  const addressOf = (tag: number): number => {
    const value = entries.get(tag) ?? 0;
    return value > 0 && value < bias ? value + bias : value;
  };
  const count = entries.has(DT_HASH)
    ? bytesAt(bytes, addressOf(DT_HASH) + 4, 4).readUInt32LE()
    : countByGnuHash(bytes, addressOf(DT_GNU_HASH));
  const nameBytes = entries.get(DT_STRSZ) ?? 0;
  if (count > MAX_SYMBOLS || nameBytes > MAX_NAME_BYTES) return found;
  const symbols = bytesAt(bytes, addressOf(DT_SYMTAB), count * SYMBOL_BYTES);
  const names = bytesAt(bytes, addressOf(DT_STRTAB), nameBytes);
  const hasPrefix = (start: number): boolean => {
    for (const prefix of prefixes) {
      let same = 0;
      while (same < prefix.length && names[start + same] === prefix.charCodeAt(same)) same++;
      if (same === prefix.length) return true;
    }
    return false;
  };
  for (let at = 0; at < symbols.length; at += SYMBOL_BYTES) {
    const start = symbols.readUInt32LE(at);
    const isDefined = symbols.readUInt16LE(at + 6) !== 0;
    if (!isDefined || !hasPrefix(start)) continue;
    const [name = ''] = names.toString('latin1', start, start + MAX_NAME_LENGTH).split('\0', 1);
    found.set(name, bias + wordIn(symbols, at + 8));
  }
  return found;
}

/** The entries of the dynamic section, and how far the image lies from the addresses that it was linked for. */
function dynamicOf(bytes: Bytes, base: number): { bias: number; entries: Map<number, number> } | undefined {
  const header = bytesAt(bytes, base, HEADER_BYTES);
  const count = header.readUInt16LE(56);
  if (header.toString('hex', 0, 6) !== MAGIC || header.readUInt16LE(18) !== EM_X86_64 || count > MAX_SEGMENTS) return;
  const table = bytesAt(bytes, base + wordIn(header, 32), count * SEGMENT_BYTES);
  const segments = Array.from({ length: count }, (_, index) => table.subarray(index * SEGMENT_BYTES));
  const [load, dynamic] = [PT_LOAD, PT_DYNAMIC].map((type) => segments.find((each) => each.readUInt32LE() === type));
  if (!load || !dynamic) return;
  const bias = base - (wordIn(load, 16) - wordIn(load, 8));
  const section = bytesAt(bytes, bias + wordIn(dynamic, 16), MAX_ENTRIES * ENTRY_BYTES);
  const entries = new Map<number, number>();
  for (let at = 0; at < section.length && wordIn(section, at) !== 0; at += ENTRY_BYTES) {
    entries.set(wordIn(section, at), wordIn(section, at + 8));
  }
  return { bias, entries };
}

/** The table does not say how many symbols there are. The last is at the end of the chain that starts latest. */
function countByGnuHash(bytes: Bytes, address: number): number {
  const header = bytesAt(bytes, address, 16);
  const [bucketCount, firstHashed, bloomWords] = [0, 4, 8].map((at) => header.readUInt32LE(at)) as Triple;
  if (bucketCount > MAX_SYMBOLS) return 0;
  const start = address + header.length + bloomWords * 8;
  const buckets = bytesAt(bytes, start, bucketCount * 4);
  let last = firstHashed;
  for (let at = 0; at < buckets.length; at += 4) last = Math.max(last, buckets.readUInt32LE(at));
  const chain = bytesAt(bytes, start + buckets.length + (last - firstHashed) * 4, MAX_ENTRIES * 4);
  for (let at = 0; at < chain.length; at += 4) if (chain[at]! & 1) return last + at / 4 + 1;
  return 0;
}

type Triple = [number, number, number];
