import { classNameOf } from '../../engine/preview.js';
import { annotate, annotationOf } from '../../glue/annotate.js';
import { passesThrough } from '../../glue/runtime/syntax/code.js';
import type { StepNode, WaitGraph, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import type { Items } from '../items/items.js';
import { unwrapFully } from '../live/unwrap.js';
import { followerOf } from './naming.js';
import { writtenValueAt } from './written.js';

/** Gives each wait on a thenable what `annotate` and `unwrap` say of that object. */
export function applyThenableGlue(graph: WaitGraph, items: Items, extraction: Extraction): void {
  if (!graph.nodes.some(({ thenable }) => thenable)) return;
  for (const step of graph.nodes) {
    if (step.type !== 'step' || !step.frame) continue;
    const follower = followerOf(step);
    if (!follower) continue;
    const object = follower.thenable?.object ?? annotatedAt(step, follower, extraction);
    const annotation = object && annotationOf(object);
    if (annotation && follower.object && !annotationOf(follower.object)) annotate(follower.object, annotation);
    const item = object ?? follower.thenable?.value;
    if (item && unwrapFully(item, extraction).some((inner) => inner !== item)) items.standIn(step, item);
  }
}

/** The object that `annotate()` was given, if that call was a part of the expression that the step waits for. */
function annotatedAt({ frame }: StepNode, { thenable }: WaitNode, extraction: Extraction): object | undefined {
  const { annotated, className } = thenable ?? {};
  if (!annotated || !frame || (className && className !== classNameOf(annotated.object))) return undefined;
  const origin = extraction.origin(annotated.origin);
  const { expressions = [] } = writtenValueAt(extraction.frame(frame.kind, frame.site)) ?? {};
  return expressions.some((code) => passesThrough(origin, code)) ? annotated.object : undefined;
}
