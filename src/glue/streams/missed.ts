import type { Value } from '../../model/value.js';
import { streamOf } from './shapes/index.js';
import type { Stream } from './stream.js';
import { isReadline, type Target } from './targets.js';
import { destruction, nameOf, titleOf } from './words.js';

/** A state in which an emitter has no more of an event to give. */
export interface Past {
  /** For a leaf, such as `ended`. */
  readonly state: string;
  readonly why: string;
}

const READY_STATES = ['connecting', 'open', 'closing', 'closed'];

/** Undefined unless every event that could end the wait has come already, or can come no more. */
export function pastOf({ value, events }: Target): Past | undefined {
  if (isReadline(value)) return value.boolean('closed') ? closedInterface(value) : undefined;
  const stream = streamOf(value);
  const pasts = events.map((event) => (stream && ofStream(stream, event)) ?? ofEmitter(value, event));
  return pasts.includes(undefined) ? undefined : pasts[0];
}

function closedInterface(lines: Value): Past {
  const input = lines.object('input')!;
  const hasEnded = streamOf(input)?.output?.phase === 'ended';
  const why = hasEnded
    ? `Its input, ${titleOf(input)}, has ended, and so it has closed already.`
    : 'It was closed already.';
  return {
    state: hasEnded ? `closed, since ${nameOf(input)} has ended` : 'closed',
    why: `${why} It gives no more lines, and does not emit "close" again.`,
  };
}

function ofStream(stream: Stream, event: string): Past | undefined {
  const { input, output, life } = stream;
  if (output?.phase === 'ended' && /^(?:end|data|readable)$/.test(event)) return came('ended', 'end', event);
  if (input?.phase === 'finished' && /^(?:finish|drain)$/.test(event)) return came('finished', 'finish', event);
  if (life === 'closed') {
    const isComplete =
      !stream.error && output?.phase !== 'open' && output?.phase !== 'ending' && input?.phase !== 'open';
    if (event === 'close' || isComplete) return came('closed', 'close', event);
    return {
      state: stream.value.object('outputData') ? 'has closed' : 'destroyed',
      why: `It ${destruction(stream)}, and so emits no "${event}".`,
    };
  }
  if (event !== 'drain' || !input || input.pending) return undefined;
  const why = 'It is not full, and emits "drain" only after a write() has returned false.';
  return input.needsDrain ? undefined : { state: 'not full', why };
}

/** The events that tell of a state, which the emitter is in already. */
function ofEmitter(value: Value, event: string): Past | undefined {
  const hasHandle = value.object('_handle') !== undefined;
  const isSocket = value.object('_readableState') !== undefined && value.boolean('connecting') !== undefined;
  const readyState = value.object('ping') && READY_STATES[value.number('_readyState') ?? -1];
  if (readyState === 'closed') return came('closed', 'close', event);
  switch (event) {
    case 'connect':
    case 'ready':
      return isSocket && hasHandle && !value.boolean('connecting') ? came('connected', event) : undefined;
    case 'secureConnect':
      return value.boolean('_secureEstablished') ? came('connected', event) : undefined;
    case 'open':
      return readyState === 'open' || (streamOf(value) && value.number('fd') !== undefined)
        ? came('opened', event)
        : undefined;
    case 'listening':
      return hasHandle && value.number('_connections') !== undefined ? came('begun to listen', event) : undefined;
    case 'close': {
      const hasListened = value.string('_connectionKey') !== undefined;
      return hasListened && !hasHandle && value.number('_connections') === 0 ? came('closed', event) : undefined;
    }
    case 'abort':
      return value.boolean('@kAborted') ? came('aborted', event) : undefined;
    case 'response':
      return value.object('outputData') && value.object('res') ? came('had its response', event) : undefined;
    default:
      return undefined;
  }
}

function came(state: string, event: string, awaited = event): Past {
  const rest = awaited === event ? `does not emit "${event}" again` : `so emits no "${awaited}"`;
  return { state: `has ${state}`, why: `It has ${state} already, and ${rest}.` };
}
