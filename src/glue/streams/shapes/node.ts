import type { Value } from '../../../model/value.js';
import { listenersOf, streamFlag } from '../../runtime/internals.js';
import type { Input, Output, Stream } from '../stream.js';
import { pipeListenersOf, sourcesOf, targetsOf } from './pipes.js';

/** Node's streams, and those of readable-stream. */
export function nodeStreamOf(value: Value): Stream | undefined {
  const sides = (['_readableState', '_writableState'] as const).filter((side) => value.object(side));
  const [side] = sides;
  if (!side || sides.some((each) => streamFlag(value, each, 'ended') === undefined)) return undefined;
  const isDestroyed = streamFlag(value, side, 'destroyed') ?? false;
  const isClosed = streamFlag(value, side, 'closed') ?? isDestroyed;
  return {
    value,
    output: outputOf(value),
    input: inputOf(value),
    life: !isDestroyed ? 'open' : isClosed ? 'closed' : 'closing',
    error: value.object(side, '@kErroredValue') ?? value.object(side, 'errored'),
    sources: sourcesOf(value),
  };
}

/** A request or a response of `node:http` is written like a stream, and has a state of its own. */
export function outgoingMessageOf(value: Value): Stream | undefined {
  const isEnding = value.object('outputData') && value.boolean('finished');
  if (isEnding === undefined) return undefined;
  const isClosed = value.boolean('_closed') ?? false;
  const needsDrain = value.boolean('@kNeedDrain') ?? true;
  const input: Input = {
    phase: isEnding ? 'ending' : 'open',
    pending: undefined,
    isCorked: false,
    needsDrain,
    // To answer is the program's work, and any other wait will say more of why it has not.
    isFed: true,
  };
  return { value, output: undefined, input, life: isClosed ? 'closed' : 'open', sources: sourcesOf(value) };
}

function outputOf(value: Value): Output | undefined {
  const state = value.object('_readableState');
  const [buffered, limit] = [state?.number('length'), state?.number('highWaterMark')];
  if (!state || buffered === undefined || limit === undefined || state.boolean('readable') === false) return undefined;
  const flag = (name: string): boolean | undefined => streamFlag(value, '_readableState', name);
  return {
    buffered,
    unit: flag('objectMode') ? 'chunk' : 'byte',
    isFull: buffered > 0 && buffered >= limit,
    phase: flag('endEmitted') ? 'ended' : flag('ended') ? 'ending' : 'open',
    reader: listenersOf(value, 'readable').length > 0 ? 'pulling' : flowOf(state),
    targets: targetsOf(value),
  };
}

/** `flowing` is true, false or null, and so takes two bits. */
function flowOf(state: Value): Output['reader'] {
  const bits = state.number('@kState');
  const [isSet, isOn] = ['kHasFlowing', 'kFlowing'].map((name) => state.number('get flowing', name));
  if (bits !== undefined && isSet !== undefined && isOn !== undefined) {
    return (bits & isSet) === 0 ? 'none' : (bits & isOn) === 0 ? 'paused' : 'flowing';
  }
  const plain = state.read('flowing');
  // Of a stream that flows nothing is said, and so that also stands for what can't be seen.
  return plain.state !== 'present' || plain.value === true ? 'flowing' : plain.value === null ? 'none' : 'paused';
}

function inputOf(value: Value): Input | undefined {
  const state = value.object('_writableState');
  if (!state || bypassesState(value)) return undefined;
  const flag = (name: string): boolean | undefined => streamFlag(value, '_writableState', name);
  const isFinal = flag('finalCalled') && !flag('prefinished');
  return {
    phase: flag('finished') ? 'finished' : flag('ending') ? 'ending' : 'open',
    pending: flag('constructed') === false ? 'construct' : flag('writing') ? 'write' : isFinal ? 'final' : undefined,
    isCorked: Boolean(state.number('corked') && state.number('length')),
    needsDrain: flag('needDrain') ?? true,
    isFed: pipeListenersOf(value).length > 0,
  };
}

/** A Writable in name only, such as the request behind axios, has its own `write` and `end`. Its state never changes. */
function bypassesState(value: Value): boolean {
  const isNodes = (method: string): boolean => value.object(method)?.package === 'node';
  return (
    isNodes('_write') && !value.object('_writev') && !value.object('_transform') && !isNodes('write') && !isNodes('end')
  );
}
