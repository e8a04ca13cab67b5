/** A place in a script, as V8's tables have it. */
export interface Position {
  /** In characters from the start of the script. */
  readonly offset: number;
  /** In optimised code: which inlined call the place is in, or -1 for the function itself. */
  readonly inlining: number;
}

const MAX_NUMBER_BYTES = 10;
/** Offsets count from here, where a function checks its stack before its first instruction. */
const FUNCTION_ENTRY = -1;

/**
 * The place of the instruction at `wanted`. Each entry of a table of positions is two numbers of variable length: how
 * far the code has advanced since the entry before, and how far the position.
 */
export function positionAt(table: Uint8Array, wanted: number, hasFlagsInOffsets: boolean): Position | undefined {
  const numbers = numbersIn(table);
  let found: number | undefined;
  for (let [index, code, packed] = [0, FUNCTION_ENTRY, 0]; index + 1 < numbers.length; index += 2) {
    const advance = numbers[index]!;
    code += Math.floor(advance / (hasFlagsInOffsets ? 4 : 2));
    if (code > wanted) break;
    found = packed += signed(numbers[index + 1]!);
  }
  return found === undefined ? undefined : unpack(found);
}

/** One bit says that the place is in C++ code. Then come 30 bits of offset and the inlining, each counted from 1. */
export function unpack(packed: number): Position {
  return { offset: (Math.floor(packed / 2) % 2 ** 30) - 1, inlining: Math.floor(packed / 2 ** 31) - 1 };
}

/** Seven bits in each byte, the lowest first. The eighth says that more follow. */
export function numbersIn(bytes: Uint8Array): number[] {
  const numbers: number[] = [];
  let [value, length] = [0, 0];
  for (const byte of bytes) {
    value += (byte & 0x7f) * 128 ** length++;
    if (byte & 0x80 && length < MAX_NUMBER_BYTES) continue;
    numbers.push(value);
    value = length = 0;
  }
  return numbers;
}

/** The sign is in the lowest bit. */
function signed(value: number): number {
  return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
}
