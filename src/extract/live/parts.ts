import { types } from 'node:util';
import { isGenerator } from '../../engine/generator.js';
import { dataProperty, isObject, preview } from '../../engine/preview.js';
import { annotationOf } from '../../glue/annotate.js';
import { generatorPart } from './generator-part.js';
import { leafOf, valuePart, type Part } from './part.js';
import { promisePart } from './promise-part.js';
import type { Reading } from './reading.js';
import { slicePart } from './running-part.js';
import type { SliceBounds } from './slice.js';
import { unwrapFully } from './unwrap.js';
import { isWorker, workerPart } from './worker-part.js';

/** Glue that makes a new item at every step never meets one twice. */
const MAX_CONTINUATIONS = 100_000;

/** The parts of the items and of all that they delegate to, outermost first. Each is read when it is asked for. */
export function* partsOf(items: readonly unknown[], reading: Reading): Generator<Part> {
  const waiting = items.toReversed();
  const delegates = new Set<unknown>();
  while (waiting.length > 0) {
    try {
      const part = partOf(reading.live.behind(waiting.pop()), reading);
      // A graph has seen to the frames of its own tasks.
      const at = part.tasks ? -1 : part.frames.findIndex((frame) => reading.continuationOf(frame) !== undefined);
      if (at >= 0) {
        yield { ...part, frames: part.frames.slice(0, at + 1), leaf: null };
        const next = reading.continuationOf(part.frames[at]!);
        if (delegates.has(next) || delegates.size > MAX_CONTINUATIONS)
          throw new RangeError('continueWith goes in a circle');
        delegates.add(next);
        waiting.splice(
          0,
          Infinity,
          ...[next]
            .flat()
            .flatMap((item) => unwrapFully(item, reading))
            .reverse(),
        );
        continue;
      }
      yield part;
      const delegate = part.delegate?.();
      if (!delegate) continue;
      if (delegates.has(delegate)) throw new RangeError('the delegates of yield*, or their glue, go in a circle');
      delegates.add(delegate);
      for (const item of unwrapFully(delegate, reading).reverse()) waiting.push(item);
    } catch (error) {
      yield { frames: [], leaf: leafOf('unknown', 'something that could not be read'), error: faultText(error) };
    }
  }
}

/** What went wrong in our own reading, such as an inspector that is denied. */
export function faultText(error: unknown): string {
  return error instanceof Error ? error.message : preview(error);
}

/** What one item adds, without its delegate. */
export function partOf(item: unknown, reading: Reading): Part {
  if (types.isPromise(item)) return promisePart(item, reading);
  if (isObject(item) && !isGenerator(item) && annotationOf(item)) return promisePart(item, reading);
  if (dataProperty(item, Symbol.for('taskscope.slice'))) return slicePart(item as SliceBounds, reading);
  if (isWorker(item)) return workerPart(item, reading);
  if (!isGenerator(item)) return valuePart(item, reading.options.locals);
  const part = reading.within(item, () => generatorPart(item, reading));
  return part ?? { frames: [], leaf: leafOf('unknown', 'a generator that is shown above') };
}
