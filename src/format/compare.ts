import type { Dump, ProcessInfo, StackData } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { formatCount } from './quantities.js';
import { Shapes } from './shapes.js';

/** The tasks of one shape, in two dumps. */
export interface Change {
  readonly before: StackData[];
  readonly after: StackData[];
  /** Those of `after` that are known to have stood still since the first dump. */
  readonly unmoved: StackData[];
}

export interface Comparison {
  /** The first dump of each side. */
  readonly before: ProcessInfo;
  readonly after: ProcessInfo;
  readonly elapsedMs: number | null;
  readonly changes: readonly Change[];
  /** What the comparison can't know. */
  readonly notes: readonly string[];
}

/** `takenAt` and `waitingMs` come from different clocks, and both are rounded. */
const CLOCK_SLACK_MS = 2;

/** Matches up the alike tasks of two moments. Each side has the dumps of one or more processes. */
export function compareDumps(before: readonly Dump[], after: readonly Dump[], options: FormatOptions): Comparison {
  const shapes = new Shapes(options);
  const changes = new Map<number, Change>();
  const changeOf = (stack: StackData): Change => {
    const shape = shapes.ofStack(stack);
    if (!changes.has(shape)) changes.set(shape, { before: [], after: [], unmoved: [] });
    return changes.get(shape)!;
  };
  const notes = new Set<string>();

  const earlier = new Map<string, { info: ProcessInfo; changes: Map<number | Change, Change> }>();
  for (const { process: info, stacks } of before) {
    const known = new Map<number | Change, Change>();
    for (const stack of stacks) {
      const change = changeOf(stack);
      change.before.push(stack);
      known.set(identityOf(stack, change), change);
    }
    earlier.set(threadKey(info), { info, changes: known });
  }

  let ageless = 0;
  for (const { process: info, stacks } of after) {
    const past = earlier.get(threadKey(info));
    const elapsedMs = past ? elapsedBetween(past.info, info) : null;
    if (!past) notes.add('The dumps are of different processes, so only their counts are compared.');
    else if (elapsedMs === null) notes.add('AFTER was not taken after BEFORE. Are they the wrong way round?');
    for (const stack of stacks) {
      const change = changeOf(stack);
      change.after.push(stack);
      if (stack.leaf?.count !== undefined) continue;
      if (elapsedMs === null || past?.changes.get(identityOf(stack, change)) !== change) continue;
      // A loop comes back to the same line under the same id. Only its age tells it from a task that is stuck.
      if (stack.waitingMs === null) ageless++;
      else if (stack.waitingMs >= elapsedMs - CLOCK_SLACK_MS) change.unmoved.push(stack);
    }
  }
  if (ageless > 0) {
    notes.add(
      `For ${formatCount(ageless, 'task')} the dump has no age, so it can't tell what moved. The tracker records ages.`,
    );
  }

  const [first, second] = [before[0]!.process, after[0]!.process];
  return {
    before: first,
    after: second,
    elapsedMs: elapsedBetween(first, second),
    changes: [...changes.values()],
    notes: [...notes],
  };
}

/** A worker's stacks get new ids in each dump of the whole process, so for them the shape has to do. */
function identityOf(stack: StackData, change: Change): number | Change {
  return stack.threadId === undefined ? stack.id : change;
}

function threadKey({ pid, threadId }: ProcessInfo): string {
  return `${pid}:${threadId}`;
}

function elapsedBetween(before: ProcessInfo, after: ProcessInfo): number | null {
  const elapsed = Date.parse(after.takenAt) - Date.parse(before.takenAt);
  return elapsed >= 0 ? elapsed : null;
}
