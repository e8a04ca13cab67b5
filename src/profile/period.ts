import type { FrameData } from '../model/dump.js';
import { lineKeyOf } from './lines.js';

/** What some looks in a row add up to. */
export interface Period {
  /** When it began, on the clock of `performance.now()`. */
  readonly start: number;
  /** The time that its looks stand for. */
  readonly ms: number;
  readonly looks: number;
  readonly dropped: number;
  /** A line that is missing had no calls at any look. */
  readonly counts: ReadonlyMap<FrameData, Counts>;
  /** By `pathKeyOf`. */
  readonly paths: ReadonlyMap<string, Path>;
}

/** The calls at one line. */
export interface Counts {
  /** The sum of each look's number, times the ms that the look stands for. */
  readonly waitingMs: number;
  readonly first: number;
  readonly last: number;
  readonly least: number;
  readonly most: number;
  readonly hasFallen: boolean;
  readonly hasArrival: boolean;
}

/** A line with its callers before it. The weights of a line's paths say how its calls divide among them. */
export interface Path {
  readonly frames: readonly FrameData[];
  readonly weight: number;
}

export const NO_CALLS: Counts = {
  waitingMs: 0,
  first: 0,
  last: 0,
  least: 0,
  most: 0,
  hasFallen: false,
  hasArrival: false,
};

export function pathKeyOf(frames: readonly FrameData[]): string {
  return frames.map(lineKeyOf).join('\n');
}

export function addPath(paths: Map<string, Path>, key: string, { frames, weight }: Path): void {
  paths.set(key, { frames, weight: weight + (paths.get(key)?.weight ?? 0) });
}

export function joinPeriods(earlier: Period, later: Period): Period {
  const counts = new Map<FrameData, Counts>();
  for (const frame of new Set([...earlier.counts.keys(), ...later.counts.keys()]))
    counts.set(frame, joinCounts(earlier.counts.get(frame) ?? NO_CALLS, later.counts.get(frame) ?? NO_CALLS));
  const paths = new Map(earlier.paths);
  for (const [key, path] of later.paths) addPath(paths, key, path);
  const sum = (key: 'ms' | 'looks' | 'dropped'): number => earlier[key] + later[key];
  return { start: earlier.start, ms: sum('ms'), looks: sum('looks'), dropped: sum('dropped'), counts, paths };
}

/** At most that many periods, each made of as many of the given ones as the others, give or take one. */
export function inParts(periods: readonly Period[], most: number): Period[] {
  const count = Math.min(most, periods.length);
  const startOf = (part: number): number => Math.floor((part * periods.length) / count);
  return Array.from({ length: count }, (_, part) =>
    periods.slice(startOf(part), startOf(part + 1)).reduce(joinPeriods),
  );
}

function joinCounts(a: Counts, b: Counts): Counts {
  return {
    waitingMs: a.waitingMs + b.waitingMs,
    first: a.first,
    last: b.last,
    least: Math.min(a.least, b.least),
    most: Math.max(a.most, b.most),
    hasFallen: a.hasFallen || b.hasFallen || b.first < a.last,
    hasArrival: a.hasArrival || b.hasArrival,
  };
}
