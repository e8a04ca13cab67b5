import type { Hold } from '../../model/hold.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import type { TaskView, Wait } from '../types.js';
import { asGiven, listenersOf } from './internals.js';

/** What a wait is for, as the places of its resolver show. */
export interface Awaited {
  /**
   * - `event`, `chunk`, `end`: of `object`.
   * - `line`: from `object`, through a readline interface.
   * - `pipeline`: of `object` and `others`, in no order.
   * - `result`: of the work that `object` stands for, as a child process does for `exec`.
   */
  readonly what: 'event' | 'chunk' | 'end' | 'line' | 'pipeline' | 'result';
  readonly object: Value;
  readonly others?: readonly Value[];
  readonly event?: string | undefined;
}

type Held = Hold<TaskView>;

const FAILURE = /^(?:error|abort(?:ed)?|timeout|messageerror)$/;
/** The listeners that `finished` leaves on a stream, for itself and for all that use it. */
const END_OF_STREAM = /^on(?:close|closed|finish|end|legacyfinish|request)$/;

/** Undefined unless the heap was read, and shows the resolver with an emitter or a web stream. */
export const awaitedBy = memo(({ holds }: Wait): Awaited | undefined => {
  // `promisify` keeps its callback among the arguments that it passes on.
  const first = holds.find(({ owner, key }) => key !== 'args' || owner.package !== 'node');
  if (!first) return undefined;
  if (first.type === 'listener') return ofListeners(holds.filter(({ type }) => type === 'listener'));
  const { owner, key } = first;
  const stream = streamReadIn(first);
  // undici reads a whole body chunk by chunk, and keeps the way to fail in a variable meanwhile.
  if (stream) return { what: holds.some(({ key }) => key === 'errorSteps') ? 'result' : 'chunk', object: stream };
  // The iterator of `events.on` keeps its emitter in a variable.
  const emitter = key === 'unconsumedPromises' && owner.package === 'node' ? owner.object('emitter') : undefined;
  if (emitter) return ofEvent(emitter, eventsByQueue(emitter).get(owner.object(key)));
  return /questionCallback$/i.test(key) && owner.package === 'node' ? ofEvent(owner, 'line') : undefined;
});

/** Whether the hold only says how the wait may fail. */
export function isFailure({ type, key }: Held): boolean {
  return type === 'listener' && FAILURE.test(key);
}

function streamReadIn({ owner, entry, within }: Held): Value | undefined {
  // Since Node 26, the iterator of a stream is no generator, and has the resolver in a variable.
  if (owner.type === 'scope')
    return owner.package === 'node' && owner.object('wakeup') ? owner.object('stream') : undefined;
  if (entry.package !== 'node' || !/Read(?:Into)?Request$/.test(entry.className)) return undefined;
  return [owner, ...within].find((each) => each.keys().includes('stream'))?.object('stream');
}

function ofListeners(all: readonly Held[]): Awaited {
  const holds = all.some((hold) => !isFailure(hold)) ? all.filter((hold) => !isFailure(hold)) : all;
  const nodes = holds.filter(({ entry }) => asGiven(entry).package === 'node');
  const named = (name: RegExp): Held | undefined =>
    nodes.find(({ entry }) => name.test(asGiven(entry).functionName ?? ''));
  const [object, ...others] = [...new Set(holds.map(({ owner }) => owner))] as [Value, ...Value[]];
  const child = named(/^exithandler$/);
  if (child) return { what: 'result', object: child.owner };
  const reader = named(/^(?:next|wakeup)$/);
  if (reader) return { what: 'chunk', object: reader.owner };
  if (named(END_OF_STREAM)) return others.length > 0 ? { what: 'pipeline', object, others } : { what: 'end', object };
  const { key, owner } = holds[0]!;
  // That is where a request keeps its callback.
  if (key === 'response' && !named(/^resolver$/)) return { what: 'result', object: owner, event: key };
  return ofEvent(owner, key === '…' ? undefined : key);
}

/** Each call of `events.on` has a queue, which its listeners have in a variable. */
const eventsByQueue = memo((emitter: Value) => {
  const events = new Map<Value | undefined, string>();
  for (const event of emitter.object('_events')?.keys() ?? []) {
    for (const listener of listenersOf(emitter, event)) {
      const isMain = listener.package === 'node' && !/^(?:error|close)Handler$/.test(listener.functionName ?? '');
      if (isMain) events.set(listener.object('unconsumedPromises'), event);
    }
  }
  return events;
});

function ofEvent(emitter: Value, event: string | undefined): Awaited {
  const isLines =
    (event === 'line' || event === 'close') && emitter.package === 'node' && emitter.className === 'Interface';
  const input = isLines ? emitter.object('input') : undefined;
  return input ? { what: 'line', object: input, event } : { what: 'event', object: emitter, event };
}
