import type { Dump } from '../model/dump.js';
import { DumpError } from './check-dump.js';
import { safeJson } from './escape.js';

const STACKS_AT_ONCE = 200;
const LONGEST_TEXT = 2 ** 20;

/** Each dump as one line of JSON. A long one is bytes, made a piece at a time, so that it takes no room in the heap. */
export function formatJson(dumps: readonly Dump[]): string | Uint8Array {
  const pieces: Buffer[] = [];
  try {
    for (const dump of dumps) for (const piece of piecesOf(dump)) pieces.push(Buffer.from(piece));
  } catch (cause) {
    // A dump that was read keeps the fields that this version does not know, whatever is in them.
    if (cause instanceof RangeError)
      throw new DumpError('the dump has a field that nests too deep to be written as JSON', { cause });
    throw cause;
  }
  const bytes = Buffer.concat(pieces);
  return bytes.length > LONGEST_TEXT ? bytes : bytes.toString();
}

function* piecesOf({ stacks, ...rest }: Dump): Generator<string> {
  yield `${safeJson(rest).slice(0, -1)},"stacks":[`;
  for (let start = 0; start < stacks.length; start += STACKS_AT_ONCE) {
    yield (start > 0 ? ',' : '') + safeJson(stacks.slice(start, start + STACKS_AT_ONCE)).slice(1, -1);
  }
  yield ']}\n';
}
