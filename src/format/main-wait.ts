import type { Leaf, StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { isUserFrame } from '../model/user-code.js';
import type { Verdict } from './findings.js';
import { placeLabel } from './positions.js';
import { formatWhen } from './quantities.js';
import { edgesOf, sourcesOf } from './roots.js';
import { andMore, routeOf, timeLimitAlong } from './route.js';
import { variantsOf } from './variants.js';
import type { Wording } from './wording.js';

const RELAYS = new Set(['task', 'all', 'allSettled', 'any', 'race']);

/** The wait of the program's own code that matters most. */
export interface MainWait {
  /** The stack whose leaf is waited for. */
  readonly stack: StackData;
  /** One sentence. */
  readonly text: string;
}

/** A stack, and the way to it from a task that nothing waits for. */
interface Step {
  readonly stack: StackData;
  readonly waiter: Step | undefined;
  /** The nearest stack on that way in which the program's own code waits. */
  readonly owner: StackData | undefined;
}

/**
 * A timer ends by itself, so any other wait matters more. Then the wait that most tasks share comes first, and then the
 * oldest. Undefined when none of the program's code waits.
 */
export function mainWaitOf(
  stacks: readonly StackData[],
  verdicts: ReadonlyMap<number, Verdict>,
  { folder, sentence }: Wording,
): MainWait | undefined {
  const alike = new Map<string, Step[]>();
  for (const step of stepsOf(stacks)) {
    const { leaf } = step.stack;
    if (!step.owner || !leaf || isRelay(leaf)) continue;
    // Where handles are listed, a timer that is none of them holds nothing up.
    if (leaf.kind === 'timer' && verdicts.size > 0 && !verdicts.has(step.stack.id)) continue;
    pushTo(alike, `${leaf.kind}:${placeLabel(step.owner.frames.findLast(isUserFrame)!, null)}`, step);
  }
  const [main] = [...alike.values()]
    .map((steps) => ({ steps, step: steps.reduce(older), count: new Set(steps.map(({ owner }) => owner)).size }))
    .sort((a, b) => isTimer(a.step) - isTimer(b.step) || b.count - a.count || ageOf(b.step) - ageOf(a.step));
  if (!main) return undefined;
  const route: StackData[] = [];
  for (let step: Step | undefined = main.step; step; step = step.waiter) route.push(step.stack);
  const others = andMore(main.count - 1, 'task');
  const subject = routeOf(route.reverse(), folder) + (others ? `${others}, wait` : ' waits');
  const leaf = main.step.stack.leaf!;
  // A leaf's own time limit is in its description.
  const ms = timeLimitAlong(route);
  const limit = ms === undefined || ms === leaf.timeLimitMs ? '' : `; time limit ${formatWhen(ms)}`;
  const wait = others ? sharedWait(main.steps, leaf) : leaf.description;
  return { stack: main.step.stack, text: sentence(`${subject} on: ${wait}${limit}`) };
}

/** What is true of one task, such as its place in a queue or its URL, is not said of them all. */
function sharedWait(steps: readonly Step[], oldest: Leaf): string {
  const variants = variantsOf(steps.map(({ stack }) => stack.leaf!.description));
  return variants.length === 1 ? variants[0]![0] : `${oldest.description}, among others`;
}

/** Whether the leaf only passes the wait on to other tasks. */
export function isRelay({ kind, waitsOn }: Leaf): boolean {
  return RELAYS.has(kind) && waitsOn.length > 0;
}

/** Each stack that the program needs, once. The tasks that a leaf only might be ended by are not among them. */
function stepsOf(stacks: readonly StackData[]): Step[] {
  const { awaited } = edgesOf(stacks);
  const steps = new Map<number, Step>();
  const add = (index: number, waiter: Step | undefined): void => {
    const stack = stacks[index]!;
    if (steps.has(index) || stack.abandoned) return;
    steps.set(index, { stack, waiter, owner: waitsInProgram(stack) ? stack : waiter?.owner });
  };
  for (const index of sourcesOf(awaited)) add(index, undefined);
  for (const [index, step] of steps) {
    if (!step.owner || RELAYS.has(step.stack.leaf?.kind ?? '')) for (const next of awaited[index]!) add(next, step);
  }
  return [...steps.values()];
}

/** A mere callback for an event, such as a signal, is a listener in the shape of a task. */
function waitsInProgram({ frames, leaf }: StackData): boolean {
  return frames.some((frame) => isUserFrame(frame) && (frame.kind !== 'then' || leaf?.kind !== 'event'));
}

function older(a: Step, b: Step): Step {
  return ageOf(b) > ageOf(a) ? b : a;
}

function ageOf({ stack }: Step): number {
  return stack.waitingMs ?? 0;
}

function isTimer({ stack }: Step): number {
  return Number(stack.leaf!.kind === 'timer');
}
