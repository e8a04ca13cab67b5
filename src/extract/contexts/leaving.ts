import type { FrameData } from '../../model/dump.js';
import type { StepNode, WaitNode } from '../../model/wait-graph.js';
import { locate } from '../../source/locate.js';
import { namesAround } from '../../source/syntax.js';
import { surroundingsOf, type Written } from './written.js';

const DISPOSER = /\.asyncDispose\]$|^disposeAsync$/;

const narrowed = new WeakMap<readonly Written[], Map<string, readonly Written[]>>();

/** What the frame holds open, outermost first. What its node waits on tells whether it is leaving any of that. */
export function openAt(frame: FrameData, node?: StepNode): readonly Written[] {
  const { open, disposing, closing, presumed, awaitsCall } = surroundingsOf(frame);
  if (frame.kind !== 'await') return open;
  if (disposing && (presumed === 'disposing' || (node && awaitsDisposer(node, awaitsCall)))) {
    return node ? narrow(disposing, node) : disposing;
  }
  return (presumed === 'closing' ? closing : null) ?? open;
}

/** The async call that a disposing frame waits on, past the callbacks of a compiler's helper. */
export function disposerOf(node: StepNode): StepNode | undefined {
  const target = helperSteps(node).at(-1)?.target ?? node.target;
  return target?.type === 'step' && target.frame?.kind === 'await' ? target : undefined;
}

/** The await may be a written one. It is not if what it awaits was made from its position, and by no written call. */
function awaitsDisposer({ frame, target }: StepNode, awaitsCall: boolean): boolean {
  if (!awaitsCall && frame && target?.origin.includes(frame.site)) return true;
  return target?.type === 'step' && DISPOSER.test(target.frame?.site.functionName ?? '');
}

/** A block's resources share one position. Leaves out those that are gone, and marks the one that is going. */
function narrow(disposing: readonly Written[], node: StepNode): readonly Written[] {
  const candidates = disposing.filter(({ kind, isExiting }) => kind === 'using' && isExiting);
  if (candidates.length < 2) return disposing;
  const steps = helperSteps(node).length;
  const left = candidates.slice(
    0,
    candidates.length - ((Math.max(0, steps - 1) + awaitedBefore(node)) % candidates.length),
  );
  const disposer = steps > 0 ? undefined : disposerOf(node)?.frame;
  const makers = disposer ? namesAround(locate(disposer.site)) : [];
  const named = left.filter(({ maker }) => maker !== null && makers.includes(maker));

  // Only the tracker knows what was awaited before, and it misses a disposer that made no promise.
  const isCounted = node.origin.length > 0;
  const counted = [...new Set([...named.slice(-1), ...left.slice(-1)])];
  const exiting = isCounted ? counted : named.length > 0 ? named : left;

  const key = exiting.map((each) => disposing.indexOf(each)).join();
  const known = narrowed.get(disposing) ?? new Map<string, readonly Written[]>();
  const remaining = disposing.slice(0, disposing.indexOf(exiting.at(-1)!) + 1);
  const isWaiting = (each: Written): boolean => candidates.includes(each) && !exiting.includes(each);
  const list =
    known.get(key) ??
    remaining.map((each) => (isWaiting(each) ? { ...each, isExiting: false, isCalled: false } : each));
  narrowed.set(disposing, known.set(key, list));
  return list;
}

/** How many disposers the frame has just awaited. V8 calls each from the position of the await itself. */
function awaitedBefore({ frame }: StepNode): number {
  const earlier = frame?.earlier ?? [];
  const other = earlier.findIndex((origin) => !origin.includes(frame!.site));
  return other < 0 ? earlier.length : other;
}

/** The helpers of tsc and esbuild chain one `then` for each disposer that they have called, all from one site. */
function helperSteps({ target }: StepNode): StepNode[] {
  const steps = new Set<StepNode>();
  const site = target?.origin[0];
  for (let step: WaitNode | null = target; step?.type === 'step' && !steps.has(step); step = step.target) {
    if (!site || step.origin[0] !== site || (step.frame && step.frame.kind !== 'then')) break;
    steps.add(step);
  }
  return [...steps];
}
