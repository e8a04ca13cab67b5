import type { Site } from '../../../model/site.js';
import type { Shared } from '../objects/functions.js';
import { NOTHING } from '../objects/objects.js';
import { numbersIn, positionAt, unpack, type Position } from '../objects/positions.js';
import type { Reader } from '../objects/reader.js';
import { bytesAt, isAddress, isTagged, WORD_BYTES, wordAt, wordIn } from '../process/bytes.js';

type Place = readonly [shared: Shared, offset: number | undefined];

const MAX_FRAMES = 200;
/** A frame in which C++ code has entered JavaScript keeps the frame from which that code was called. */
const EARLIER_EXIT = -64;
const MAX_CODE_BYTES = 2 ** 20;
const INLINING_BYTES = 16;
/** The prefixes that double and quadruple the width of an instruction's operands. */
const WIDE_PREFIXES = 2;

/**
 * The JavaScript calls of a thread that is in a native call, innermost first. Each frame has the address of its caller's
 * and the place that it returns to, and below those its context, or its type if it is none of JavaScript's.
 */
export function runningStackOf(reader: Reader, exitFrame: number): Site[] {
  const { objects, functions } = reader;
  const { layout, outside } = objects;
  const entries = ['EntryFrame', 'ConstructEntryFrame'].map((type) => 2 * layout.constant(`frametype_${type}`));
  const sites: Site[] = [];
  let [frame, returnAddress] = [exitFrame, 0];
  for (let count = 0; isAddress(frame) && sites.length < MAX_FRAMES && count < 10 * MAX_FRAMES; count++) {
    const marker = wordAt(outside, frame + layout.constant('off_fp_context'));
    const shared = isTagged(marker) ? functions.sharedOf(objectAt(reader, frame, 'off_fp_function')) : undefined;
    for (const [each, offset] of shared?.script ? placesIn(reader, shared, frame, returnAddress) : []) {
      const site = functions.siteOf(each, offset ?? each.token);
      if (site) sites.push(offset === undefined ? { ...site, line: null, column: null } : site);
    }
    returnAddress = wordAt(outside, frame + WORD_BYTES);
    frame = wordAt(outside, frame + (entries.includes(marker) ? EARLIER_EXIT : 0));
  }
  return sites;
}

function objectAt({ objects }: Reader, frame: number, slot: string): number {
  const address = wordAt(objects.outside, frame + objects.layout.constant(slot));
  return isTagged(address) ? objects.at(address) : NOTHING;
}

/** The interpreter keeps its place in the frame. Compiled code has tables that lead there from a machine instruction. */
function placesIn(reader: Reader, shared: Shared, frame: number, returnAddress: number): Place[] {
  const { objects, functions } = reader;
  const saved = bytesAt(objects.outside, frame + objects.layout.constant('off_fp_bytecode_offset'), WORD_BYTES);
  const hasBytecode = objects.is(objectAt(reader, frame, 'off_fp_bytecode_array'), 'BytecodeArray');
  if (hasBytecode && saved.readInt32LE() === 0) return [[shared, functions.offsetOf(shared, saved.readInt32LE(4))]];
  const found = codeAround(reader, returnAddress);
  if (!found) return [[shared, undefined]];
  // A `Code` has what deoptimisation needs, and then its table. Before V8 12 another field came first.
  const first = objects.layout.has('class_Code__relocation_info') ? 2 : 1;
  const table = objects.bytesIn(objects.field(found.code, first + 1));
  if (objects.field(shared.ref, 1) === found.code)
    return [[shared, baselineOffset(reader, shared, table, found.offset)]];
  const position = positionAt(table, found.offset - 1, objects.layout.learnt.bytecode.hasFlagsInOffsets);
  return inlinedPlaces(reader, shared, objects.field(found.code, first), position);
}

/** Machine code follows a header that leads to its `Code`, which has the address of the first instruction. */
function codeAround({ objects }: Reader, address: number): { code: number; offset: number } | undefined {
  const type = objects.layout.type('InstructionStream');
  const end = address - (address % WORD_BYTES);
  for (let header = end; header > end - MAX_CODE_BYTES; header -= WORD_BYTES) {
    const word = wordAt(objects.outside, header);
    if (!isTagged(word) || objects.shapes.describedBy(objects.copy.refAt(word))?.type !== type) continue;
    const code = objects.at(wordAt(objects.outside, header + WORD_BYTES));
    const words = Array.from({ length: objects.wordsOf(code) }, (_, index) => objects.copy.raw(code + index));
    const start = words.find((each) => isAddress(each) && each > header && each <= address);
    return objects.is(code, 'Code') && start !== undefined ? { code, offset: address - start } : undefined;
  }
  return undefined;
}

/** Sparkplug's table has the length of the prologue, and then of the machine code for each bytecode instruction. */
function baselineOffset(reader: Reader, shared: Shared, table: Buffer, wanted: number): number | undefined {
  const { objects, functions } = reader;
  const header = objects.layout.constant('class_BytecodeArray__data');
  const bytecode = objects.bytesIn(functions.bytecodeOf(shared), header);
  const [prologue = 0, ...lengths] = numbersIn(table);
  let [end, at] = [prologue, 0];
  let found: number | undefined;
  for (const length of lengths) {
    if (wanted > end && wanted <= end + length) found = at;
    end += length;
    const width = bytecode[at]! < WIDE_PREFIXES ? bytecode[at++]! + 1 : 0;
    at += Number.parseInt(objects.layout.learnt.bytecode.sizes[width]![bytecode[at]!] ?? '', 36);
  }
  // A build with other instructions would not end at the end.
  return found !== undefined && at === bytecode.length ? functions.offsetOf(shared, found + header - 1) : undefined;
}

/** Optimised code stands for the calls that were inlined into it too. */
function inlinedPlaces(reader: Reader, outermost: Shared, data: number, innermost: Position | undefined): Place[] {
  const { objects, functions } = reader;
  const part = (name: string): number =>
    objects.field(data, 2 + objects.layout.constant(`DeoptimizationData${name}Index`));
  const calls = objects.bytesIn(part('InliningPositions'));
  const places: Place[] = [];
  let position = innermost;
  while (position && position.inlining >= 0 && places.length < MAX_FRAMES) {
    const at = position.inlining * INLINING_BYTES;
    if (at + INLINING_BYTES > calls.length) return [[outermost, undefined]];
    const index = calls.readInt32LE(at + WORD_BYTES);
    // The literals are weak references, which have another tag.
    const literal = objects.copy.raw(part('LiteralArray') + 2 + index);
    const shared = index < 0 ? outermost : functions.sharedAt(objects.at(literal));
    if (shared) places.push([shared, position.offset]);
    position = unpack(wordIn(calls, at));
  }
  return [...places, [outermost, position?.offset]];
}
