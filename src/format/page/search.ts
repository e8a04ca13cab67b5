import type { ContextView, FrameView, GroupView } from '../views.js';

/** The part of a tree that a query selects. */
export interface Selection {
  /** The entries that match, and those above them. */
  readonly tasks: readonly GroupView[];
  /** By number, the entries that match, each with the names and labels in it that do. */
  readonly matches: ReadonlyMap<number, readonly string[]>;
  /** How many tasks those stand for. Not all of them need match. */
  readonly count: number;
}

const texts = new WeakMap<GroupView, string>();

/** An entry matches when it has every word of the query. What it waits on stays below it, since that is its cause. */
export function select(tasks: readonly GroupView[], query: string): Selection {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = new Map<number, string[]>();
  const hasAWord = (keyword: string): boolean => words.some((word) => keyword.toLowerCase().includes(word));
  let count = 0;
  const prune = (task: GroupView): GroupView[] => {
    const children = entriesBelow(task).flatMap(prune);
    if (!words.every((word) => textOf(task).includes(word))) return children.length > 0 ? [{ ...task, children }] : [];
    if (words.length > 0) matches.set(task.number, task.keywords?.filter(hasAWord) ?? []);
    count += task.count;
    return [task];
  };
  return { tasks: tasks.flatMap(prune), matches, count };
}

export function entriesBelow({ children }: GroupView): GroupView[] {
  return children.filter((child): child is GroupView => !('to' in child));
}

function textOf(task: GroupView): string {
  if (!texts.has(task)) {
    const own = [
      task.title,
      task.verdict?.label,
      task.leafKind,
      task.leafSource,
      task.facts,
      task.keywords,
      wordsOfStack(task),
    ];
    texts.set(task, own.flat().join('\n').toLowerCase());
  }
  return texts.get(task)!;
}

function wordsOfStack({ frames, leaves, errors }: GroupView | ContextView): string[] {
  return [...frames.flatMap(wordsOfFrame), ...leaves, ...errors];
}

function wordsOfFrame(frame: FrameView): string[] {
  if ('gap' in frame) return [];
  return [
    frame.name,
    frame.place ?? '',
    frame.source ?? '',
    ...frame.locals,
    ...frame.contexts.flatMap(wordsOfContext),
  ];
}

function wordsOfContext(context: ContextView): string[] {
  return [context.text, ...wordsOfStack(context), ...context.children.flatMap(wordsOfContext)];
}
