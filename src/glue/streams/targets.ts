import type { Value } from '../../model/value.js';
import { listenersOf } from '../runtime/internals.js';
import type { Wait } from '../types.js';
import { streamOf } from './shapes/index.js';
import type { Need } from './stalls.js';

/** An emitter or a stream that can end a wait. */
export interface Target {
  readonly value: Value;
  /** The events that end the wait, failures aside. Empty for a callback or a promise of the stream's own. */
  readonly events: readonly string[];
  readonly need: Need;
  /** Whether a listener may have run before, and left the rest to other work. */
  readonly mayHaveRun: boolean;
  /** Whether the wait is for a pipeline of Node's that has it for a stage. */
  readonly isStage: boolean;
}

interface Listening {
  readonly emitter: Value;
  readonly event: string;
  readonly isOnce: boolean;
}

const FAILURE = /^(?:error|abort|aborted|timeout)$/;
const NEEDS: readonly (readonly [string, Need])[] = [
  ['readable', 'give'],
  ['line', 'give'],
  ['data', 'end'],
  ['drain', 'take'],
  ['close', 'close'],
  ['end', 'end'],
  ['finish', 'finish'],
];

/** What the wait is on, by where its resolver is kept. A pipeline has several. */
export function targetsOf(wait: Wait): Target[] {
  const containers = wait.holds[0]?.containers ?? [];
  const listenings = [
    ...wait.holds.flatMap(({ type, owner, key, entry }) =>
      type === 'listener' ? { emitter: owner, event: key, isOnce: entry.object('listener') !== undefined } : [],
    ),
    ...containers.flatMap(iteratedBy),
  ];
  if (listenings.length === 0) return containers.map(keptIn).find((targets) => targets.length > 0) ?? [];
  const emitters = [...new Set(listenings.map(({ emitter }) => emitter))];
  const isNodes = ({ type, entry }: Wait['holds'][number]): boolean =>
    type !== 'listener' || (entry.object('listener') ?? entry).package === 'node';
  const isStage = emitters.filter(streamOf).length > 1 && wait.holds.every(isNodes);
  // A signal cancels a wait, unless it is all that the wait is for.
  const isForSignal = listenings.every(({ event }) => event === 'abort');
  return emitters.map((value) => {
    const own = listenings.filter(({ emitter, event }) => emitter === value && (isForSignal || !FAILURE.test(event)));
    const events = own.map(({ event }) => event);
    const need = NEEDS.find(([event]) => events.includes(event))?.[1] ?? 'close';
    return { value, events, need, mayHaveRun: own.some(({ isOnce }) => !isOnce), isStage };
  });
}

/** Whether it is an interface of `node:readline`. */
export function isReadline(value: Value): boolean {
  return value.type === 'object' && value.object('input') !== undefined && value.object('question')?.package === 'node';
}

/** `for await` over `events.on()`, or over readline, keeps its promises in the scope of its listeners. */
function iteratedBy(scope: Value): Listening[] {
  const queue = scope.type === 'scope' ? scope.object('unconsumedPromises') : undefined;
  const emitter = queue && scope.object('emitter');
  const events = emitter?.object('_events')?.keys() ?? [];
  return events
    .filter((event) => listenersOf(emitter!, event).some((each) => each.object('unconsumedPromises') === queue))
    .map((event) => ({ emitter: emitter!, event: /^[a-z]+$/i.test(event) ? event : '…', isOnce: true }));
}

/** For a wait with no listener: a write's callback, a question, or a promise of a web stream. */
function keptIn(container: Value): Target[] {
  const on = (value: Value | undefined, need: Need): Target[] =>
    value && (streamOf(value) || isReadline(value))
      ? [
          {
            value: streamOf(value)?.value ?? value,
            events: [],
            need,
            mayHaveRun: false,
            isStage: container.type === 'scope',
          },
        ]
      : [];
  if (container.type === 'scope') {
    const isPipe = container.boolean('shuttingDown') !== undefined && container.package === 'node';
    return isPipe ? [...on(container.object('dest'), 'take'), ...on(container.object('source'), 'give')] : [];
  }
  if (isReadline(container)) return on(container, 'give');
  const type = container.string('@kType') ?? '';
  if (/^ReadableStream\w+Reader$/.test(type)) return on(container.object('@kState', 'stream'), 'give');
  if (type === 'WritableStreamDefaultWriter') return on(container.object('@kState', 'stream'), 'take');
  return streamOf(container)?.input ? on(container, 'take') : [];
}
