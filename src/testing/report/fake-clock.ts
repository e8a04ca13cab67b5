import { Extraction } from '../../extract/extraction.js';
import { clickableFolder, originFrame, placeLabel, releaseOf } from '../../format/positions.js';
import { formatCount, formatDuration, formatSome } from '../../format/quantities.js';
import type { FrameData } from '../../model/dump.js';
import { isShown, isUserFrame } from '../../model/user-code.js';
import { TIMER_FUNCTIONS, type Faking } from '../fake-clock.js';
import { functionStart } from './function-start.js';

export type WhoFaked = (timer: object) => Faking | undefined;

/** The clock of @sinonjs/fake-timers, which Vitest and Jest use too. */
interface SinonClock {
  readonly now: number;
  /** Set while the clock advances by itself. Older versions have only the interval. */
  readonly tickMode?: { readonly mode: string };
  readonly attachedInterval?: unknown;
  readonly timers?: ReadonlyMap<number, SinonTimer> | Readonly<Record<number, SinonTimer>>;
  /** The callbacks of `process.nextTick` and `queueMicrotask`. */
  readonly jobs?: readonly { readonly func?: unknown }[];
}
interface SinonTimer {
  readonly createdAt?: number;
  readonly callAt: number;
  readonly type?: string;
  readonly delay?: number;
  readonly func?: unknown;
}

/** The timers of a fake clock. node:test keeps its own private, so all of this may be unknown. */
export interface FakeTimers {
  readonly callbacks?: readonly { readonly what: string; readonly func?: unknown }[];
  readonly nextInMs?: number;
  /** Whether the clock has stood still since the first of them was set. */
  readonly isStill?: boolean;
  /** Whether it has moved since it was faked. */
  readonly hasMoved?: boolean;
  readonly isAutomatic?: boolean;
}

const MAX_NAMED = 3;

/** The fake clock that the tests may have put in their global object. */
export class FakeClock {
  readonly #global: object;
  readonly #whoFaked: WhoFaked;

  constructor(global: object, whoFaked: WhoFaked) {
    this.#global = global;
    this.#whoFaked = whoFaked;
  }

  isFaked(name: string): boolean {
    const timer: unknown = Reflect.get(this.#global, name);
    if (typeof timer !== 'function') return false;
    // node:test installs private methods of its MockTimers, some of them bound.
    const isOfNode = timer.name.includes('#') || Function.prototype.toString.call(timer).includes('#createTimer');
    return 'clock' in timer || isOfNode || this.#whoFaked(timer) !== undefined;
  }

  /** Undefined when no clock is faked, or when it is known to have nothing to fire. */
  pending(): FakeTimers | undefined {
    const fake = this.#fake();
    if (!fake) return undefined;
    const { clock } = fake as { clock?: SinonClock };
    if (!clock) return {};
    const { timers = {}, jobs = [] } = clock;
    const all = 'values' in timers ? [...timers.values()] : Object.values(timers);
    const callbacks = [
      ...jobs.map(({ func }) => ({ what: 'a nextTick or microtask', func })),
      ...all.map((timer) => ({ what: wordsFor(timer), func: timer.func })),
    ];
    if (callbacks.length === 0) return undefined;
    const next = all.reduce((soonest, { callAt }) => Math.min(soonest, callAt), Infinity);
    const isStill = all.every(({ createdAt }) => createdAt === clock.now);
    const isAutomatic = clock.tickMode ? clock.tickMode.mode !== 'manual' : Boolean(clock.attachedInterval);
    const hasMoved = (this.#whoFaked(fake)?.startedAt ?? clock.now) !== clock.now;
    return { callbacks, isStill, hasMoved, isAutomatic, ...(next < Infinity && { nextInMs: next - clock.now }) };
  }

  /** A sentence on who faked the clock. Empty if that is unknown. */
  origin(): string {
    const fake = this.#fake();
    const sites = fake && this.#whoFaked(fake)?.sites;
    if (!sites) return '';
    const frame = originFrame(new Extraction().origin(sites), false);
    return `The clock was faked ${frame ? `at ${placeOf(frame)}` : "by the runner's configuration"}.`;
  }

  #fake(): object | undefined {
    const name = TIMER_FUNCTIONS.find((each) => this.isFaked(each));
    return name === undefined ? undefined : (Reflect.get(this.#global, name) as object);
  }
}

/** `1 callback pending: a timer of 300 ms (its function is at src/search.js:12)`. Empty if they are unknown. */
export function pendingWords({ callbacks }: FakeTimers): string {
  if (!callbacks) return '';
  const named = callbacks.slice(0, MAX_NAMED).map(({ what, func }) => {
    const start = typeof func === 'function' ? functionStart(func) : undefined;
    return start && isShown(start) ? `${what} (its function is at ${placeOf(start)})` : what;
  });
  const rest = callbacks.length > MAX_NAMED ? ', and more' : '';
  return `${formatCount(callbacks.length, 'callback')} pending: ${formatSome(named)}${rest}`;
}

/** A line, and its package if it is in one. */
export function placeOf(frame: FrameData): string {
  const release = isUserFrame(frame) ? undefined : releaseOf(frame);
  return `${placeLabel(frame, clickableFolder(undefined))}${release ? `, in ${release}` : ''}`;
}

function wordsFor({ type, delay = 0 }: SinonTimer): string {
  if (type === 'Immediate') return 'an immediate';
  return `${type === 'Interval' ? 'an interval' : 'a timer'} of ${formatDuration(delay)}`;
}
