import type { Value } from '../../../model/value.js';
import type { Input, Output, Stream } from '../stream.js';

/** Either half of a TransformStream stands for the whole. */
export function webStreamOf(value: Value): Stream | undefined {
  const whole = wholeOf(value);
  const type = whole.string('@kType');
  const isTransform = type === 'TransformStream';
  const readable = isTransform ? whole.object('@kState', 'readable') : type === 'ReadableStream' ? whole : undefined;
  const writable = isTransform ? whole.object('@kState', 'writable') : type === 'WritableStream' ? whole : undefined;
  const [outer, inner] = [readable?.object('@kState'), writable?.object('@kState')];
  if (!outer && !inner) return undefined;
  const failed = [outer, inner].find((state) => state?.string('state') === 'errored');
  const pull = outer?.object('controller', '@kState', 'pullAlgorithm');
  const trunk = pull?.object('branch1') && pull.object('reader', '@kState', 'stream');
  return {
    value: whole,
    output: outer && outputOf(outer),
    input: inner && inputOf(inner),
    life: failed ? 'closed' : 'open',
    error: failed?.object('storedError'),
    sources: trunk ? [trunk] : [],
  };
}

function wholeOf(half: Value): Value {
  const controller = half.object('@kState', 'controller', '@kState');
  const whole = (controller?.object('pullAlgorithm') ?? controller?.object('writeAlgorithm'))?.object('stream');
  const isHalf = ['readable', 'writable'].some((side) => whole?.object('@kState', side) === half);
  return isHalf ? whole! : half;
}

function outputOf(state: Value): Output | undefined {
  const controller = state.object('controller', '@kState');
  const [size, limit] = [controller?.number('queueTotalSize'), controller?.number('highWaterMark')];
  if (size === undefined || limit === undefined) return undefined;
  const reader = state.object('reader', '@kState');
  const requests = reader?.object('readRequests') ?? reader?.object('readIntoRequests');
  const hasBytes = state.string('controller', '@kType') === 'ReadableByteStreamController';
  return {
    // The size of other chunks is in a unit that only the stream's strategy knows.
    buffered: hasBytes ? size : (controller?.number('queue', 'length') ?? 0),
    unit: hasBytes ? 'byte' : 'chunk',
    isFull: size >= limit,
    phase: state.string('state') === 'closed' ? 'ended' : controller?.boolean('closeRequested') ? 'ending' : 'open',
    reader: !reader ? 'none' : requests?.number('length') === 0 ? 'pulling' : 'asking',
    targets: [],
  };
}

function inputOf(state: Value): Input {
  const has = (request: string): boolean => state.object(request, 'resolve') !== undefined;
  const writer = state.object('writer');
  const step = has('inFlightWriteRequest') ? 'write' : has('inFlightCloseRequest') ? 'final' : undefined;
  const isEnding = has('closeRequest') || has('inFlightCloseRequest');
  return {
    phase: state.string('state') === 'closed' ? 'finished' : isEnding ? 'ending' : 'open',
    pending: state.boolean('controller', '@kState', 'started') === false ? 'construct' : step,
    isCorked: false,
    needsDrain: true,
    // A writer that the user's code has no name for may be a pipe's.
    isFed: writer !== undefined && writer.name === undefined,
  };
}
