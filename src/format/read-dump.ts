import type { Dump } from '../model/dump.js';
import { checkDump, DumpError } from './check-dump.js';
import { escapeText } from './escape.js';
import { formatNumber } from './quantities.js';

/** The most that can be read, in bytes. V8 can't hold a much longer string. */
export const LARGEST_DUMP = 500 * 2 ** 20;

/** Reads a dump from its bytes, its text or its parsed JSON. Throws an error that names the cause. */
export function readDump(input: unknown): Dump {
  const dumps = readDumps(input);
  if (dumps.length > 1) throw new DumpError(`expected one dump, but there are ${dumps.length}; read a line at a time`);
  return dumps[0]!;
}

/** Like `readDump`, for input that may hold several dumps: one after another, or in an array. */
export function readDumps(input: unknown): Dump[] {
  const bytes = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
  const text = ArrayBuffer.isView(bytes)
    ? decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength))
    : bytes;
  const values = typeof text === 'string' ? parse(text.trim()) : [text];
  return values
    .flatMap((value) => (Array.isArray(value) && value.length > 0 ? (value as unknown[]) : [value]))
    .map(checkDump);
}

export function checkSize(bytes: number): void {
  if (bytes <= LARGEST_DUMP) return;
  throw new DumpError(
    `the dump is larger than ${formatNumber(LARGEST_DUMP / 2 ** 20)} MiB, which is the most that can be read`,
  );
}

function decode(bytes: Buffer): string {
  checkSize(bytes.length);
  const [first, second] = bytes;
  if (first === 0x1f && second === 0x8b) {
    throw new DumpError(
      'not a taskscope dump: it is compressed, as a pprof profile is; only the json format can be read',
    );
  }
  // JSON starts with an ASCII character, so a zero byte gives UTF-16 away even when there is no byte-order mark.
  const bigEndian = first === 0xfe || (first === 0 && second !== 0);
  const encoding = bigEndian ? 'utf-16be' : first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
  try {
    // As a stream, so that a file that was cut inside a character counts as cut.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true });
  } catch (cause) {
    throw new DumpError('the dump is damaged or is no dump: it is not text in UTF-8 or UTF-16', { cause });
  }
}

function parse(text: string): unknown[] {
  if (text === '') throw new DumpError('the dump is empty');
  try {
    return [JSON.parse(text)];
  } catch {
    return splitDocuments(text).map((document) => {
      try {
        return JSON.parse(document) as unknown;
      } catch (cause) {
        throw new DumpError(`the dump is not valid JSON: ${escapeText((cause as Error).message, 200)}`, { cause });
      }
    });
  }
}

/** Cuts text at the end of each outermost object or array. */
function splitDocuments(text: string): string[] {
  const documents: string[] = [];
  let start = 0;
  let depth = 0;
  let quoted = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index]!;
    if (quoted) {
      if (character === '\\') index++;
      else if (character === '"') quoted = false;
    } else if (character === '{' || character === '[') {
      if (depth++ === 0) start = index;
    } else if (depth === 0) {
      if (character.trim() !== '') throw strayText(text, index);
    } else if (character === '"') quoted = true;
    else if ((character === '}' || character === ']') && --depth === 0) documents.push(text.slice(start, index + 1));
  }
  if (depth > 0)
    throw new DumpError('the dump is truncated: its JSON ends early, as when a write or a copy is cut short');
  return documents;
}

function strayText(text: string, index: number): DumpError {
  const excerpt = `"${escapeText(text.slice(index, index + 41), 40)}"`;
  if (index > 0) return new DumpError(`the dump is not valid JSON: it is followed by ${excerpt}`);
  return new DumpError(
    `not a taskscope dump: it starts with ${excerpt}, which is not JSON; save it with --format json`,
  );
}
