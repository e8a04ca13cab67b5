import { loadOwn } from '../engine/load-own.js';
import { shared } from '../engine/shared.js';
import { libraryObservers } from '../glue/libraries/observers.js';
import type { ObserverTools } from '../glue/observer.js';
import { runtimeObservers } from '../glue/runtime/observers.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest, TrackOptions } from '../model/options.js';
import { activeTracker, setActiveTracker, type ActiveTracker } from '../track/active.js';
import type { Recorder } from '../track/recorder.js';
import { ThreadTracker } from '../track/tracker.js';

/** One use of the thread's tracker. */
export interface Tracker extends Disposable {
  /** Ends this use. Tracking stops, and its records are dropped, when every call of `track()` has been stopped. */
  stop(): void;
}

/** What {@link task} is told of a task. */
export interface TaskOptions {
  readonly name?: string;
  /** They are added to those of the task around it, and passed on to all that it starts. */
  readonly labels?: Readonly<Record<string, string>>;
}

const MAX_ORIGIN_DEPTH = 200;

/**
 * Starts to record what each async call in this thread waits for. Work that began earlier is shown as unknown.
 * Calls nest, and share one tracker.
 *
 * @example
 * using tracker = track();
 * startTheWork();
 * console.error(snapshot().format());
 */
export function track(options: TrackOptions = {}): Tracker {
  const checked = checkOptions(options);
  const stop = (activeTracker() ?? start()).retain(checked);
  return { stop, [Symbol.dispose]: stop };
}

/**
 * Runs `action` as a named task, and returns what it returns. Without a tracker, it only runs `action`.
 *
 * @example
 * await task({ name: 'checkout', labels: { tenant } }, () => checkout(cart));
 */
export function task<Result>(nameOrOptions: string | TaskOptions, action: () => Result): Result {
  const options = typeof nameOrOptions === 'string' ? { name: nameOrOptions } : nameOrOptions;
  if (typeof options !== 'object' || options === null || typeof (options.name ?? '') !== 'string') {
    throw new TypeError('task() expects a name, or { name, labels }, as its first argument');
  }
  if (typeof action !== 'function') throw new TypeError(`task() expects a function to run, but got ${typeof action}`);
  const tracker = activeTracker();
  if (!tracker) return action();
  const labels = Object.entries<unknown>(options.labels ?? {}).map(([key, value]) => [key, String(value)] as const);
  return tracker.runTask(options.name ?? null, Object.fromEntries(labels), action);
}

/** Runs `action` without recording the promises, timers and ports that it makes. */
export function untracked<Result>(action: () => Result): Result {
  const tracker = activeTracker();
  return tracker ? tracker.untracked(action) : action();
}

function start(): ActiveTracker {
  const tracker = new ThreadTracker(() => {
    for (const stop of stops) stop();
    setActiveTracker(undefined);
    endpoint.dump = undefined;
  });
  const tools = toolsOf(tracker.recorder);
  const stops = [...runtimeObservers, ...libraryObservers].map((observe) => observe(tools));
  // `taskscope attach` asks here.
  const endpoint = shared<{ dump?: ((request: DumpRequest) => Dump) | undefined }>('endpoint', () => ({}));
  endpoint.dump = (request) => {
    return loadOwn<typeof import('./snapshot.js')>(new URL('snapshot.js', import.meta.url)).takeDump(request);
  };
  setActiveTracker(tracker);
  return tracker;
}

function toolsOf(recorder: Recorder): ObserverTools {
  const noteResource: ObserverTools['noteResource'] = (type, object, isOpen) => {
    recorder.noteResource(type, object, isOpen as (object: object) => boolean, noteResource);
  };
  return {
    noteResource,
    noteResourcesOf: (type, isOpen) => void recorder.notedTypes.set(type, isOpen as (object: object) => boolean),
    enterTask(name) {
      if (recorder.isCapturing) recorder.tasks.enter(name);
      else recorder.tasks.leave();
    },
  };
}

function checkOptions({ mode = 'full', budget = 0.01, originDepth = 6 }: TrackOptions): Required<TrackOptions> {
  if (mode !== 'full' && mode !== 'sampled') {
    throw new TypeError(`The mode must be "full" or "sampled", but got ${JSON.stringify(mode)}`);
  }
  if (typeof budget !== 'number' || !(budget > 0 && budget <= 1)) {
    throw new RangeError(`The budget is a share of the time, above 0 and up to 1, but got ${String(budget)}`);
  }
  if (!Number.isInteger(originDepth) || originDepth < 0 || originDepth > MAX_ORIGIN_DEPTH) {
    throw new RangeError(`originDepth must be a whole number from 0 to ${MAX_ORIGIN_DEPTH}, but got ${originDepth}`);
  }
  return { mode, budget, originDepth };
}
