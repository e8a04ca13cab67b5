import type { ContextData, FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import type { ExtractOptions } from '../../model/options.js';
import type { StepNode } from '../../model/wait-graph.js';
import { openAt } from './leaving.js';
import { recordOf, type GlueAsker } from './records.js';
import type { Written } from './written.js';

/** An extraction, as far as contexts need it. */
export interface ContextReader extends GlueAsker {
  readonly options: ExtractOptions;
  /** Looks into the frame's promise or generator. A snapshot has none, since that would cost a walk of the heap a task. */
  contextsIn?(object: object, written: readonly Written[], node?: StepNode): readonly ContextData[] | undefined;
}

const NONE: readonly ContextData[] = Object.freeze([]);
const recordsIn = memo((extraction: ContextReader) =>
  memo((written: readonly Written[]) => Object.freeze(written.flatMap((each) => recordOf(each, extraction)))),
);

/**
 * What a frame holds open, outermost first. `object` is the frame's generator or promise.
 * Where only the syntax is known, alike frames get the same array.
 */
export function contextsOf(
  frame: FrameData,
  object: object | undefined,
  extraction: ContextReader,
  node?: StepNode,
): readonly ContextData[] {
  const hasPlace = frame.kind !== 'then' && frame.kind !== 'return' && !frame.approximate;
  if (extraction.options.contexts === false || !hasPlace) return NONE;
  const written = openAt(frame, node);
  if (written.length === 0) return NONE;
  return (object && extraction.contextsIn?.(object, written, node)) ?? recordsIn(extraction)(written);
}
