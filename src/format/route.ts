import type { FrameData, StackData } from '../model/dump.js';
import { isShown, isUserFrame } from '../model/user-code.js';
import { escapeText } from './escape.js';
import { functionLabel, placeLabel, releaseOf } from './positions.js';
import { formatCount } from './quantities.js';

const NAMES_AT_START = 2;
const NAMES_AT_END = 3;
/** A longer name would push the line that waits out of sight. */
const LONGEST_NAME = 120;

/** `main → save (app.cjs:12)` for stacks that wait on each other, outermost first. The user's own frames stand for all. */
export function routeOf(stacks: readonly StackData[], folder: string | null): string {
  const frames = significantFrames(stacks.flatMap((stack) => stack.frames));
  const last = frames.at(-1);
  const name = stacks.find((stack) => stack.name !== null)?.name ?? null;
  const task = name === null ? [] : [`task "${escapeText(name, LONGEST_NAME)}"`];
  if (!last) return task[0] ?? 'a task';
  const names = frames.map(functionLabel).filter((each, index, all) => each !== all[index - 1]);
  const isLong = names.length > NAMES_AT_START + NAMES_AT_END + 1;
  const shown = isLong ? [...names.slice(0, NAMES_AT_START), '…', ...names.slice(-NAMES_AT_END)] : names;
  const release = last.packageVersion ? ` in ${releaseOf(last)}` : '';
  return [...task, `${shown.join(' → ')} (${placeLabel(last, folder)})${release}`].join(': ');
}

/** The frames that have a known place and are not hidden; of those, only the user's if there are any. */
export function significantFrames(frames: readonly FrameData[]): readonly FrameData[] {
  const known = frames.filter(isShown);
  // A callback that has yet to run is no caller.
  const calls = known.some(({ kind }) => kind !== 'then') ? known.filter(({ kind }) => kind !== 'then') : known;
  return [calls, known].map((each) => each.filter(isUserFrame)).find((each) => each.length > 0) ?? calls;
}

/** ` and 3 more tasks`, or nothing. */
export function andMore(count: number, noun: string): string {
  return count > 0 ? `, and ${formatCount(count, `more ${noun}`)}` : '';
}

/** In how many ms the first time limit of these stacks runs out. */
export function timeLimitAlong(stacks: readonly StackData[]): number | undefined {
  const soonest = stacks.reduce((best, { leaf }) => Math.min(best, leaf?.timeLimitMs ?? Infinity), Infinity);
  return soonest === Infinity ? undefined : soonest;
}
