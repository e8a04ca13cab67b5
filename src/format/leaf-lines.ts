import type { FrameData, StackData } from '../model/dump.js';
import { originFrame } from './positions.js';
import { formatCount, formatNumber, tally } from './quantities.js';
import { mostDifferent, variantsOf } from './variants.js';
import { whereabouts, type Wording } from './wording.js';

const MOST_VARIANTS = 3;
/** In minified code, what is this near is in the same excerpt. */
const NEARBY_COLUMNS = 30;
/** The kinds of leaf that as a rule wait on another part of the same process. */
const INNER_KINDS = new Set(['promise', 'unknown', 'event', 'stream']);

/** What alike stacks wait on: one line, or where they differ, a line for each of a few variants, with its count. */
export function leafLines(stacks: readonly StackData[], wording: Wording): string[] {
  const [first] = stacks;
  if (!first?.leaf) return [];
  const variants = variantsOf(stacks.map(descriptionOf));
  const shown = variants.length <= MOST_VARIANTS + 1 ? variants : mostDifferent(variants, MOST_VARIANTS);
  const made = makerOf(first, wording);
  // A title has the count already.
  const hasTitle = first.frames.length > 0 || first.leaf.kind === 'request';
  const lines = shown.map(([description, count], index) => {
    const text = variants.length > 1 || !hasTitle ? counted(description, count) : description;
    const where = made && index === 0 && !mentions(description, made) ? whereabouts([made], wording) : undefined;
    // A description has a package as in `pool (tarn 3.0.2 Pool)`.
    const isNews = where && !(where === `by ${made?.package}` && description.includes(`(${made?.package} `));
    return wording.sentence(text) + (isNews ? `, made ${where}` : '');
  });
  const rest = stacks.length - shown.reduce((sum, [, count]) => sum + count, 0);
  return rest > 0 ? [...lines, `and ${formatNumber(rest)} more like these`] : lines;
}

/** What stacks that are not alike wait on in the end, the waits on the world outside first. */
export function endLines(stacks: readonly StackData[], wording: Wording): string[] {
  const ends = stacks.filter(({ leaf }) => leaf?.waitsOn.length === 0);
  const variants = [false, true].flatMap((isInner) =>
    variantsOf(ends.filter(({ leaf }) => INNER_KINDS.has(leaf!.kind) === isInner).map(descriptionOf)),
  );
  const shown = mostDifferent(variants, MOST_VARIANTS + 1);
  const lines = shown.map(([description, count]) => wording.sentence(counted(description, count)));
  const rest = ends.length - shown.reduce((sum, [, count]) => sum + count, 0);
  return rest > 0 ? [...lines, `and ${formatCount(rest, 'other wait')}`] : lines;
}

/** The call that made a stack's leaf, unless that is on a line that the stack shows anyway. */
export function makerOf({ frames, leaf }: StackData, { options }: Wording): FrameData | undefined {
  const made = originFrame(leaf?.origin ?? [], options.hidden ?? false);
  return made && !frames.some((frame) => (options.hidden || !frame.hidden) && onSameLine(made, frame))
    ? made
    : undefined;
}

/** The faults that were met while alike stacks were extracted. */
export function errorLines(stacks: readonly StackData[], wording: Wording): string[] {
  const errors = tally(stacks.flatMap(({ error }) => error ?? [])).slice(0, MOST_VARIANTS);
  return errors.map(([error, count]) => {
    const share = count < stacks.length ? ` (${formatNumber(count)} of ${formatNumber(stacks.length)})` : '';
    return `could not be read in full${share}: ${wording.sentence(error)}`;
  });
}

export function onSameLine(a: FrameData, b: FrameData | undefined): boolean {
  if (a.file !== b?.file || a.line !== b.line) return false;
  return !a.minified || Math.abs((a.column ?? 0) - (b.column ?? 0)) <= NEARBY_COLUMNS;
}

function counted(description: string, count: number): string {
  return count > 1 ? `${formatNumber(count)} × ${description}` : description;
}

function descriptionOf({ leaf }: StackData): string {
  const text = leaf?.description || leaf?.kind || '';
  const thread = `thread ${leaf?.threadId}`;
  return leaf?.threadId === undefined || text.includes(thread) ? text : `${text} (${thread})`;
}

function mentions(description: string, { file, line }: FrameData): boolean {
  const place = `${file?.split(/[\\/]/).at(-1)}:${line}`;
  return description
    .split(place)
    .slice(1)
    .some((after) => !/^\d/.test(after));
}
