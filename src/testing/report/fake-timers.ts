import { formatCount, formatDuration } from '../../format/quantities.js';
import { timersBehind } from '../../glue/runtime/hand-made.js';
import type { Glue, Wait } from '../../glue/types.js';
import type { FrameData } from '../../model/dump.js';
import { isRunnerFile } from '../runner-code.js';

/** What the leaf of a wait on a fake timer is called. */
export const FAKE_TIMER = 'fake-timer';

/** The clock of @sinonjs/fake-timers, which Vitest and Jest use too. */
interface SinonClock {
  readonly now: number;
  /** Set while the clock advances by itself. Older versions have only the interval. */
  readonly tickMode?: { readonly mode: string };
  readonly attachedInterval?: unknown;
  readonly timers?: ReadonlyMap<number, SinonTimer> | Readonly<Record<number, SinonTimer>>;
  countTimers(): number;
}
interface SinonTimer {
  readonly createdAt?: number;
  readonly callAt: number;
}

/** The timers of a fake clock. node:test keeps its own private, so all of this may be unknown. */
interface FakeTimers {
  readonly count?: number;
  readonly nextInMs?: number;
  /** Whether the clock has stood still since the first of them was set. */
  readonly isStill?: boolean;
  readonly isAutomatic?: boolean;
}

const TIMER_FUNCTIONS = ['setTimeout', 'setInterval', 'setImmediate'];
const FAKE_CLOCK_FILE = /^node:internal\/test_runner\/mock\/mock_timers|[\\/]@sinonjs[\\/]fake-timers[\\/]/;

/** Names a wait on a fake timer. `global` is the global object that the tests see. */
export function fakeTimerGlue(global: object): Glue {
  return {
    name: 'fake-timers',
    elaborateFrame: ({ file }) => (FAKE_CLOCK_FILE.test(file ?? '') ? { hide: true } : undefined),
    describeLeaf(wait) {
      const timers = pendingTimers(global);
      if (!timers || !isTimerPromise(wait, global)) return undefined;
      // With several timers on the clock, which one is this wait's can't be told.
      const due =
        timers.count === 1 && timers.nextInMs !== undefined ? `, due in ${formatDuration(timers.nextInMs)}` : '';
      return { kind: FAKE_TIMER, description: `fake timer${causeOf(timers)}${due}` };
    },
  };
}

/** A note for a wait that may depend on the fake clock in a way that can't be seen, as with a debounce. */
export function fakeClockNote(global: object): string | undefined {
  const timers = pendingTimers(global);
  if (!timers) return undefined;
  const pending = timers.count === undefined ? '' : `, with ${formatCount(timers.count, 'callback')} pending`;
  return `Fake timers are on${pending}.${timers.isAutomatic ? '' : ' They fire only when the test advances the clock.'}`;
}

function causeOf({ isAutomatic, isStill }: FakeTimers): string {
  if (isAutomatic) return ' on a clock that advances by itself';
  return isStill ? ' that nobody advanced' : ' that nobody advanced far enough';
}

/** Undefined when no clock is faked, or when it is known to have nothing to fire. */
function pendingTimers(global: object): FakeTimers | undefined {
  const fakes = TIMER_FUNCTIONS.filter((name) => isFaked(global, name));
  if (fakes.length === 0) return undefined;
  const { clock } = Reflect.get(global, fakes[0]!) as { clock?: SinonClock };
  if (!clock) return {};
  const count = clock.countTimers();
  if (count === 0) return undefined;
  const { timers = {} } = clock;
  const all = 'values' in timers ? [...timers.values()] : Object.values(timers);
  const next = all.reduce((soonest, { callAt }) => Math.min(soonest, callAt), Infinity);
  const isStill = all.every(({ createdAt }) => createdAt === clock.now);
  const isAutomatic = clock.tickMode ? clock.tickMode.mode !== 'manual' : Boolean(clock.attachedInterval);
  return { count, isStill, isAutomatic, ...(next < Infinity && { nextInMs: next - clock.now }) };
}

function isFaked(global: object, name: string): boolean {
  const timer: unknown = Reflect.get(global, name);
  // node:test installs private methods of its MockTimers, some of them bound.
  return typeof timer === 'function' && ('clock' in timer || timer.name.includes('#') || isMockedImmediate(timer));
}

function isMockedImmediate(timer: object): boolean {
  return Function.prototype.toString.call(timer).includes('#createTimer');
}

/**
 * A fake timer is no resource of Node's, so the tracker does not see it. The evidence is a promise that something
 * still holds, that has no real timer, and that was made by the fake clock or whose resolver went only to a faked function.
 */
function isTimerPromise(wait: Wait, global: object): boolean {
  const { promise, resources, origin } = wait;
  if (!promise || resources.length > 0) return false;
  const maker = origin.findLast(({ file }) => file !== null);
  if (maker && isClockFrame(maker)) return true;
  const timers = timersBehind(wait);
  return timers.length > 0 && timers.every((name) => isFaked(global, name));
}

/** Vitest has the fake clock inside one of its own files. */
function isClockFrame({ file, functionName }: FrameData): boolean {
  return FAKE_CLOCK_FILE.test(file ?? '') || (isRunnerFile(file) && /set(Timeout|Immediate)/i.test(functionName ?? ''));
}
