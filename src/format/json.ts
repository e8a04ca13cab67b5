import type { Dump } from '../model/dump.js';
import { safeJson } from './escape.js';

const STACKS_AT_ONCE = 1000;
/** Well below the longest string that V8 can make. */
const LONGEST_STRING = 2 ** 28;

/** Each dump as one line of JSON. The result is bytes only when it is too long for a string. */
export function formatJson(dumps: readonly Dump[]): string | Uint8Array {
  const pieces = dumps.flatMap(piecesOf);
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return length < LONGEST_STRING ? pieces.join('') : Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
}

function piecesOf({ stacks, ...rest }: Dump): string[] {
  const pieces = [`${safeJson(rest).slice(0, -1)},"stacks":[`];
  for (let start = 0; start < stacks.length; start += STACKS_AT_ONCE) {
    pieces.push((start > 0 ? ',' : '') + safeJson(stacks.slice(start, start + STACKS_AT_ONCE)).slice(1, -1));
  }
  return [...pieces, ']}\n'];
}
