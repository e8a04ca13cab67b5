import { shared } from '../engine/shared.js';
import type { TrackOptions } from '../model/options.js';
import type { Endpoint, TakeDump } from '../model/thread-dump.js';
import { activeTracker, setActiveTracker, type ActiveTracker } from '../track/active.js';
import { observers } from '../track/observers/index.js';
import type { ObserverTools } from '../track/observers/observer.js';
import type { Recorder } from '../track/recorder.js';
import { requestToolsOf } from '../track/requests.js';
import { ThreadTracker } from '../track/tracker.js';

/** One use of the thread's tracker. */
export interface Tracker extends Disposable {
  /** Ends this use. Tracking stops, and its records are dropped, when every call of `track()` has been stopped. */
  stop(): void;
}

const MAX_ORIGIN_DEPTH = 200;

/** What `track` does. `taskscope attach` gets its dumps from `takeDump`, which may load the rest on first use. */
export function startTracking(options: TrackOptions, takeDump: TakeDump): Tracker {
  const checked = checkOptions(options);
  const stop = (activeTracker() ?? start(takeDump)).retain(checked);
  return { stop, [Symbol.dispose]: stop };
}

function start(takeDump: TakeDump): ActiveTracker {
  const tracker = new ThreadTracker(() => {
    for (const stop of stops) stop();
    setActiveTracker(undefined);
    endpoint.dump = undefined;
  });
  const tools = toolsOf(tracker.recorder);
  const stops = observers.map((observe) => observe(tools));
  const endpoint = shared<Endpoint>('endpoint', () => ({}));
  endpoint.dump = takeDump;
  endpoint.knowsMemory = true;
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
    onTick: (listener) => void (recorder.onTick = listener),
    ...requestToolsOf(recorder),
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
