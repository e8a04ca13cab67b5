import type { FormatOptions } from '../model/options.js';
import { outlineOf } from './outline.js';
import { headline, textReport } from './text-report.js';
import { themeOf, type Theme } from './theme.js';
import type { CallFrameView, ContextView, FrameView, GroupView } from './views.js';
import type { Printable } from './wording.js';

/** Prints each task as `error.stack` would, innermost frame first. No newline ends it. */
export function formatFlat(dump: Printable, options: FormatOptions = {}): string {
  const theme = themeOf(options);
  const draw = (tasks: GroupView['children'], parent: GroupView | null = null): string[] =>
    tasks.flatMap((task) => ('to' in task ? [] : [flatTask(task, theme, parent), ...draw(task.children, task)]));
  return textReport(outlineOf(dump, { ...options, foldPackages: false }), draw, theme, options);
}

/** One entry, without those below it. */
export function flatTask(task: GroupView, theme: Theme, parent: GroupView | null = null): string {
  const facts = parent ? [`${task.relation} by [${parent.number}]`, ...task.facts] : task.facts;
  const numbered = task.linked || task.children.some((child) => !('to' in child));
  const links = task.children.filter((child) => 'to' in child);
  return [
    headline({ ...task, facts, relation: 'root' }, theme, numbered),
    ...task.leaves.slice(task.title === null ? 1 : 0).map((text) => `  ${theme.leaf(text)}`),
    ...links.map(({ relation, text }) => `  ${relation === 'spawned' ? '' : 'waits on '}${text}`),
    ...task.errors.map((text) => `  ${theme.error(text)}`),
    ...frameLines(task.frames, theme),
  ].join('\n');
}

function frameLines(frames: readonly FrameView[], theme: Theme): string[] {
  return innermostFirst(frames).flatMap((frame) =>
    'gap' in frame ? theme.faint(`    ... ${frame.gap}`) : callLines(frame, theme),
  );
}

function innermostFirst(frames: readonly FrameView[]): FrameView[] {
  // A gap for a recursion speaks of the frames above it, so it stays behind them when the order is turned round.
  const blocks: FrameView[][] = [];
  for (const frame of frames) {
    const repeated = 'gap' in frame && frame.repeats ? blocks.splice(-frame.repeats.period).reverse().flat() : [];
    blocks.push([...repeated, frame]);
  }
  return blocks.reverse().flat();
}

function callLines(call: CallFrameView, theme: Theme): string[] {
  const line = `    at ${placed(call)}`;
  // What is said of a frame has lines of its own, which a stack parser passes over.
  return [call.user ? line : theme.faint(line), ...detailsOf(call).map((text) => theme.faint(`        ${text}`))];
}

function placed({ name, place, column }: CallFrameView): string {
  return place === null ? name : `${name} (${place}${column === null ? '' : `:${column}`})`;
}

function detailsOf({ remarks, contexts, locals }: CallFrameView): string[] {
  return [...remarks, ...contexts.flatMap(contextLines), ...locals];
}

/** The frames of an inner stack start with `in`, for they are no callers of the frames above them. */
function contextLines({ text, remarks, frames, leaves, errors, children }: ContextView): string[] {
  const own = `holds ${text}${remarks.length > 0 ? ` [${remarks.join(', ')}]` : ''}`;
  const inner = innermostFirst(frames).flatMap((frame) =>
    'gap' in frame ? `... ${frame.gap}` : [`in ${placed(frame)}`, ...detailsOf(frame).map((line) => `  ${line}`)],
  );
  return [own, ...[...leaves, ...errors, ...inner, ...children.flatMap(contextLines)].map((line) => `  ${line}`)];
}
