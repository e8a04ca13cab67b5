import type { Value } from '../../../model/value.js';
import { listenersOf } from '../../runtime/internals.js';
import type { Stream } from '../stream.js';
import { pipeListenersOf, sourcesOf, targetsOf } from './pipes.js';

/** A Minipass has one buffer and no limit. It pushes back whenever it does not flow. */
export function minipassOf(value: Value): Stream | undefined {
  const [buffered, isFlowing] = [value.number('@bufferLength'), value.boolean('@flowing')];
  if (buffered === undefined || isFlowing === undefined) return undefined;
  const [isEnding, hasEnded] = [value.boolean('@EOF'), value.boolean('@emittedEnd')];
  const targets = targetsOf(value);
  const hasReader = targets.length > 0 || listenersOf(value, 'data').length > 0;
  return {
    value,
    output: {
      buffered,
      unit: value.boolean('@objectMode') ? 'chunk' : 'byte',
      isFull: buffered > 0 && !isEnding,
      phase: hasEnded ? 'ended' : isEnding ? 'ending' : 'open',
      reader: isFlowing ? 'flowing' : hasReader ? 'paused' : 'none',
      targets,
    },
    input: {
      phase: hasEnded ? 'finished' : isEnding ? 'ending' : 'open',
      pending: buffered > 0 && !isFlowing ? 'write' : undefined,
      isCorked: false,
      needsDrain: true,
      // Its subclasses, such as one that reads a file, write to themselves.
      isFed: value.className !== 'Minipass' || pipeListenersOf(value).length > 0,
    },
    life: value.boolean('@destroyed') ? 'closed' : 'open',
    error: value.object('@emittedError'),
    sources: sourcesOf(value),
  };
}
