import type { FrameData } from '../model/dump.js';
import { packageOf } from './positions.js';
import { formatNumber, formatRange, formatSome } from './quantities.js';
import type { FrameView } from './views.js';

/** One frame of alike stacks, or the few frames of a recursion. */
export interface Stretch {
  readonly frames: readonly FrameData[];
  /** How many frames it stands for in each of the stacks. */
  readonly counts: readonly number[];
  readonly views: readonly FrameView[];
}

/** Where none of the code is the program's own, the packages' calls are all there is to read. */
const LIMITS = {
  brief: { fewest: 2, keptAtEnd: 1 },
  full: { fewest: 8, keptAtEnd: 6 },
};

/**
 * Puts one line in the place of each run of calls inside packages. The innermost call explains the wait and stays,
 * unless the stack only `leadsOn` to other tasks.
 */
export function foldCalls(stretches: readonly Stretch[], brief: boolean, leadsOn: boolean): FrameView[] {
  const { fewest, keptAtEnd } = LIMITS[brief ? 'brief' : 'full'];
  const isForeign = stretches.map(({ frames }) => frames.every(isPassage));
  const end = [...stretches.keys()].slice(isForeign.lastIndexOf(false) + 1);
  // A callback that has yet to run made no wait.
  const kept = new Set(leadsOn ? [] : end.filter((index) => !isCallback(stretches[index]!)).slice(-keptAtEnd));

  const views: FrameView[] = [];
  let run: Stretch[] = [];
  const endRun = (): void => {
    const calls = run.flatMap((stretch) => stretch.views);
    if (calls.length >= fewest) views.push({ gap: labelOf(run), folded: calls });
    else for (const call of calls) views.push(brief && 'name' in call ? { ...call, source: null, contexts: [] } : call);
    run = [];
  };
  for (const [index, stretch] of stretches.entries()) {
    if (isForeign[index] && !kept.has(index)) run.push(stretch);
    else {
      endRun();
      views.push(...stretch.views);
    }
  }
  endRun();
  return views;
}

/** Whether the frame is in a package, and holds nothing that could be what is stuck. */
export function isPassage(frame: FrameData): boolean {
  return (
    packageOf(frame) !== undefined && frame.contexts.every(({ innerStack, isExiting }) => !innerStack && !isExiting)
  );
}

function isCallback({ frames }: Stretch): boolean {
  return frames.every(({ kind }) => kind === 'then');
}

function labelOf(run: readonly Stretch[]): string {
  const totals = run[0]!.counts.map((_, stack) => run.reduce((sum, { counts }) => sum + counts[stack]!, 0));
  const packages = run.flatMap(({ frames }) => frames.map((frame) => packageOf(frame)!));
  const noun = run.every(isCallback) ? 'callbacks' : 'calls';
  return `${formatRange(totals, formatNumber)} ${noun} in ${formatSome(byScope(packages), ' + ')}`;
}

/** An SDK is dozens of packages, which `@aws-sdk/*` names at once. */
function byScope(packages: readonly string[]): string[] {
  const distinct = [...new Set(packages)];
  return packages.map((name) => {
    const scope = name.slice(0, name.indexOf('/') + 1);
    return scope && distinct.some((other) => other !== name && other.startsWith(scope)) ? `${scope}*` : name;
  });
}
