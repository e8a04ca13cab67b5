import type { FrameView, GroupView } from '../views.js';
import type { Stop } from './stepper.js';
import type { TaskTree } from './tasks.js';

/** What colours a box. */
export type Tone = 'user' | 'library' | 'wait' | 'likely' | 'stuck';

/** A call or a wait, at one place in the flame graph. */
export interface Box {
  /** Made from the labels on the way to it, so that it has the same id in a later dump. */
  readonly id: string;
  readonly label: string;
  readonly detail: string;
  readonly tone: Tone;
  readonly parent: Box | null;
  readonly children: Map<string, Box>;
  /** For a wait: the entries that end there. */
  readonly stops: Stop[];
  /** The tasks whose wait passes through it. */
  count: number;
  /** How many rows are below it. */
  height: number;
  /** The gravest that the findings say of any of its tasks. */
  trouble: 'stuck' | 'likely' | undefined;
}

type Face = Pick<Box, 'label' | 'detail' | 'tone'>;

const TROUBLES = { error: 'stuck', warning: 'likely', info: undefined } as const;

/** The boxes of some trees, each after its parent. Under a search, only the tasks that it found count. */
export function boxesOf(trees: readonly TaskTree[], rootLabel: string): Box[] {
  const boxes: Box[] = [];
  const add = (parent: Box | null, face: Face): Box => {
    const key = `${face.label}\n${face.detail}\n${face.tone}`;
    const known = parent?.children.get(key);
    if (known) return known;
    const id = hashOf(`${parent?.id}\n${key}`);
    const box: Box = { ...face, id, parent, children: new Map(), stops: [], count: 0, height: 0, trouble: undefined };
    parent?.children.set(key, box);
    boxes.push(box);
    return box;
  };
  const root = add(null, { label: rootLabel, detail: '', tone: 'library' });

  for (const tree of trees) {
    // By an entry's number, the box of its waiter. Nothing waits for a spawned task, so that starts at the top.
    const waiters = new Map<number, Box>();
    for (const entry of tree.listing.entries) {
      const below = awaitedBy(entry);
      const last = facesOf(entry, below.length > 0).reduce(add, waiters.get(entry.number) ?? root);
      for (const number of below) waiters.set(number, last);
      const count = tree.listing.foundIn(entry) ?? entry.count;
      last.count += count;
      if (count > 0) last.trouble = graver(last.trouble, troubleOf(entry));
      if (last.tone !== 'user' && last.tone !== 'library') last.stops.push(tree.stopAt(entry));
    }
  }
  for (const { parent, count, height, trouble } of boxes.toReversed()) {
    if (!parent || count === 0) continue;
    parent.count += count;
    parent.height = Math.max(parent.height, height + 1);
    parent.trouble = graver(parent.trouble, trouble);
  }
  return boxes.filter(({ count }) => count > 0);
}

export function graver(a: Box['trouble'], b: Box['trouble']): Box['trouble'] {
  return a === 'stuck' ? a : (b ?? a);
}

/** The numbers of the entries that hang from this one because it waits on them. */
function awaitedBy({ children }: GroupView): number[] {
  return children
    .filter(({ relation }) => relation === 'awaited')
    .flatMap((child) => ('to' in child ? (child.continues ? child.to : []) : child.number));
}

function facesOf(entry: GroupView, hasBelow: boolean): Face[] {
  const { frames, leafKind, leaves, verdict } = entry;
  const calls = frames.flatMap(faceOfFrame);
  // A wait that only says "another task" would be a row with no news in it.
  if (leafKind === 'task' && hasBelow && calls.length > 0) return calls;
  const label = leaves.join(' | ') || (verdict?.label ?? 'no known wait');
  return [...calls, { label, detail: '', tone: troubleOf(entry) ?? 'wait' }];
}

function faceOfFrame(frame: FrameView): Face[] {
  if ('gap' in frame) return frame.repeats ? [] : [{ label: `… ${frame.gap}`, detail: '', tone: 'library' }];
  return [{ label: frame.name, detail: frame.place ?? '', tone: frame.user ? 'user' : 'library' }];
}

function troubleOf({ verdict }: GroupView): Box['trouble'] {
  return verdict ? TROUBLES[verdict.severity] : undefined;
}

/** FNV-1a. */
function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}
