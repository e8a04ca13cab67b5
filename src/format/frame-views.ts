import type { ContextData, FrameData, StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { isUserFrame } from '../model/user-code.js';
import { foldCalls, isPassage, type Stretch } from './call-folds.js';
import { escapeText, LONGEST_SOURCE, sourceText } from './escape.js';
import { errorLines, leafLines } from './leaf-lines.js';
import { functionLabel, isUnknown, placeLabel } from './positions.js';
import { formatCount, formatNumber, formatRange, formatSome } from './quantities.js';
import { DEEPEST_CONTEXT, type Layout } from './shapes.js';
import { thenableLabel } from './thenable.js';
import type { CallFrameView, ContextView, FrameView } from './views.js';
import type { Wording } from './wording.js';

/** Of a recursion with no fixed pattern, this many frames are kept at each end. */
const KEPT_AT_EACH_END = 12;

const REMARKS = new Map([
  ['then', 'callback, yet to run'],
  ['return', 'returned a promise'],
  ['yield', 'paused at yield'],
]);

/** The frames of alike stacks, outermost first. `leadsOn` says that the tasks below them explain their wait. */
export function frameViews(stacks: readonly StackData[], wording: Wording, depth = 0, leadsOn = false): FrameView[] {
  const first = wording.shapes.layout(stacks[0]!, depth);
  if (first.frames.length === 0) {
    const counts = stacks.map(({ frames }) => frames.length);
    const plural = counts.some((count) => count > 1) ? 's' : '';
    // Where the program called Node directly, the leaf has the line.
    if (stacks[0]!.leaf?.origin.some(isUserFrame)) return [];
    return counts[0] === 0 ? [] : [{ gap: `${formatRange(counts, formatNumber)} hidden frame${plural}` }];
  }
  // The stacks differ only in their values and in how deep they recurse, so as a rule the first speaks for all.
  const differ = first.runs.some(({ times }) => times > 1) || first.frames.some(mayDiffer);
  const layouts = differ ? stacks.map((stack) => wording.shapes.layout(stack, depth)) : [first];
  const viewsOf = (indexes: readonly number[], isEnd: boolean): FrameView[] => {
    const stretches = indexes.map((index) => stretchOf(layouts, index, wording, depth));
    if (wording.foldsPackages) return foldCalls(stretches, wording.brief, leadsOn || !isEnd);
    return stretches.flatMap(({ views }) => views);
  };

  const indexes = [...first.runs.keys()];
  const middle = wording.options.group === false ? [] : irregularMiddle(first, wording, depth);
  if (middle.length === 0) return viewsOf(indexes, true);
  const count = formatRange(
    layouts.map((layout) => middleOf(layout).length),
    formatNumber,
  );
  return [
    ...viewsOf(indexes.slice(0, KEPT_AT_EACH_END), false),
    { gap: `${count} more frames of ${formatSome(middle.map(functionLabel), ', ', 6)}` },
    ...viewsOf(indexes.slice(-KEPT_AT_EACH_END), true),
  ];
}

function mayDiffer(frame: FrameData): boolean {
  return frame.locals !== undefined || frame.contexts.length > 0 || isUnknown(frame);
}

/** The frames between the two ends, if they are many and mostly repeats of each other. */
function irregularMiddle(layout: Layout, { shapes, foldsPackages }: Wording, depth: number): readonly FrameData[] {
  const shown = layout.runs.filter(({ start }) => !foldsPackages || !isPassage(layout.frames[start]!));
  if (shown.length < KEPT_AT_EACH_END * 4) return [];
  const middle = middleOf(layout);
  const distinct = new Set(middle.map((frame) => shapes.ofFrame(frame, depth))).size;
  return distinct * 4 <= layout.runs.length ? middle : [];
}

function middleOf({ frames, runs }: Layout): readonly FrameData[] {
  return frames.slice(runs[KEPT_AT_EACH_END]!.start, runs.at(-KEPT_AT_EACH_END)!.start);
}

function stretchOf(layouts: readonly Layout[], index: number, wording: Wording, depth: number): Stretch {
  const { start, period, times } = layouts[0]!.runs[index]!;
  const frames = layouts[0]!.frames.slice(start, start + period);
  const calls = frames.map((_, offset) => {
    const alike: FrameData[] = [];
    for (const layout of layouts) {
      const run = layout.runs[index]!;
      for (let turn = 0; turn < run.times; turn++) alike.push(layout.frames[run.start + turn * period + offset]!);
    }
    return callView(alike, wording, depth);
  });
  const turns = layouts.map(({ runs }) => runs[index]!.times);
  const stretch = { frames, counts: turns.map((count) => count * period), views: calls };
  const total = formatRange(turns, formatNumber);
  if (isUnknown(frames[0]!) && total !== '1')
    return { ...stretch, views: [{ ...calls[0]!, remarks: [`${total} frames, not captured`] }] };
  if (times === 1) return stretch;

  // The program's middleware may recurse through a package's calls.
  const parts = frames.map((frame, offset) => ({ frames: [frame], counts: [1], views: [calls[offset]!] }));
  const turn = wording.foldsPackages && !frames.every(isPassage) ? foldCalls(parts, wording.brief, true) : calls;
  const subject = period === 1 ? 'the frame' : `the ${formatCount(period, 'frame')}`;
  const repeats = { period: turn.length, times: total };
  return { ...stretch, views: [...turn, { gap: `${subject} above, ${total} times in all`, repeats }] };
}

/** One frame, from its likes in each of several stacks. */
export function callView(alike: readonly FrameData[], wording: Wording, depth: number): CallFrameView {
  const frame = alike[0]!;
  const remarks = [
    isUnknown(frame) ? 'not captured' : REMARKS.get(frame.kind),
    frame.approximate && frame.kind !== 'return' ? 'start of the function; the exact line is unknown' : undefined,
    frame.thenable && wording.sentence(`waits on ${thenableLabel(frame.thenable, wording.folder)}`),
  ];
  const contexts = wording.options.contexts === false ? [] : alike.map((each) => each.contexts);
  return {
    name: functionLabel(frame),
    place: placeLabel(frame, wording.folder),
    column: frame.line === null || frame.minified ? null : frame.column,
    remarks: remarks.filter((remark) => remark !== undefined),
    user: isUserFrame(frame),
    contexts: contextViews(contexts, wording, depth, frame.line),
    source: speaksFor(contexts[0]?.at(-1), frame) ? null : sourceText(frame.source),
    locals: localLines(alike),
  };
}

/** Whether the innermost context says all there is to say of where the frame waits. */
function speaksFor(context: ContextData | undefined, { line, source }: FrameData): boolean {
  if (!context) return false;
  // The await that closes a resource is not in the source, and V8 puts it on some other statement of the block.
  if (context.isExiting && context.kind !== 'finally') return true;
  return context.line === line && context.source === source;
}

/** `lists` has the contexts of each of several alike frames. */
export function contextViews(
  lists: readonly (readonly ContextData[])[],
  wording: Wording,
  depth: number,
  frameLine: number | null,
): ContextView[] {
  const contexts = lists[0] ?? [];
  if (contexts.length > 0 && depth >= DEEPEST_CONTEXT) {
    return [{ text: 'deeper contexts are left out', remarks: [], frames: [], leaves: [], errors: [], children: [] }];
  }
  return contexts.map((context, index) => {
    const alike = lists.flatMap((list) => list[index] ?? []);
    const { shapes } = wording;
    const inner = alike.flatMap(({ innerStack }) => innerStack ?? []);
    const stacks = inner.filter((stack) => shapes.ofStack(stack, depth + 1) === shapes.ofStack(inner[0]!, depth + 1));
    const description = context.description === null ? null : wording.sentence(context.description);
    const text = sourceText(context.source) ?? (context.kind === 'entry' ? description : null) ?? keywordsOf(context);
    const remarks = [
      context.line === null || context.line === frameLine ? null : `line ${context.line}`,
      description === text ? null : description,
      context.isExiting ? 'exiting now' : null,
    ];
    return {
      text,
      remarks: remarks.filter((remark) => remark !== null),
      frames: stacks.length > 0 ? frameViews(stacks, wording, depth + 1) : [],
      leaves: leafLines(stacks, wording),
      errors: errorLines(stacks, wording),
      children: contextViews(
        alike.map(({ children }) => children),
        wording,
        depth + 1,
        frameLine,
      ),
    };
  });
}

/** What a context is called when its line can't be read. */
function keywordsOf({ kind, isAsync, variableName }: ContextData): string {
  const usual = kind === 'for-of' ? 'for' : kind;
  const keywords = isAsync && kind === 'using' ? 'await using' : isAsync && kind === 'for-of' ? 'for await' : usual;
  return escapeText(variableName === null ? keywords : `${keywords} ${variableName}`, LONGEST_SOURCE);
}

function localLines(alike: readonly FrameData[]): string[] {
  const values = new Map<string, string[]>();
  for (const { locals } of alike) {
    for (const [name, value] of locals ? Object.entries(locals) : []) pushTo(values, name, value);
  }
  return [...values].map(([name, all]) => escapeText(`${name} = ${formatSome(all, ' | ')}`, 500));
}
