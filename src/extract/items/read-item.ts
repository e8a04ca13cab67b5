import { types } from 'node:util';
import { isGenerator } from '../../engine/generator.js';
import { promiseStateOf } from '../../engine/internal-slots.js';
import { dataProperty, isObject } from '../../engine/preview.js';
import { annotationOf } from '../../glue/annotate.js';
import { siteOf } from '../../glue/frame-site.js';
import type { FrameData, Leaf } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';
import { isView } from '../../model/partial-value.js';
import { UNKNOWN_SITE } from '../../model/site.js';
import type { Value } from '../../model/value.js';
import type { Resource, StepFrame, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { leafOf, valuePart } from '../live/part.js';
import type { GraphIndex } from './graph-index.js';

/** What an item that no glue unwraps comes to. */
export type ReadItem = Calls | End | { readonly type: 'node'; readonly node: WaitNode } | { readonly type: 'finished' };

/** A generator's frame, or those of running code. */
export interface Calls {
  readonly type: 'calls';
  readonly frames: readonly StepFrame[];
  /** It counts only when no other item follows. */
  readonly leaf?: Leaf | null;
  readonly delegate?: (() => unknown) | undefined;
  readonly isLost?: boolean;
}

/** Something that a task waits on, and that has no frames. */
export interface End {
  readonly type: 'end';
  readonly leaf: Leaf;
  /** Set for a promise that is in no graph. */
  readonly isPromise?: boolean;
  readonly resource?: Resource | undefined;
}

const FINISHED = { type: 'finished' } as const;
const UNTRACKED: End = { type: 'end', leaf: leafOf('unknown', 'a pending promise'), isPromise: true };

/** Reads a live object or a Value alike. */
export function readItem(given: unknown, index: GraphIndex, extraction: Extraction): ReadItem {
  const item = extraction.live.behind(given);
  const node = index.nodeOf(item);
  if (isView(item)) return readValue(item, node, index, extraction);
  if (isGenerator(item) || dataProperty(item, Symbol.for('taskscope.slice'))) return readLive(item, index, extraction);
  if (node) return { type: 'node', node };
  if (types.isPromise(item)) return orElse(() => promiseStateOf(item), 'pending') === 'pending' ? UNTRACKED : FINISHED;
  if (isObject(item) && annotationOf(item)) return UNTRACKED;
  return { type: 'end', leaf: valuePart(item, extraction.options.locals).leaf!, resource: index.resourceOf(item) };
}

function readValue(value: Value, node: WaitNode | undefined, index: GraphIndex, extraction: Extraction): ReadItem {
  const { objects } = index.graph;
  const generator = objects?.generatorOf(value);
  if (!generator) {
    if (node) return { type: 'node', node };
    if (objects?.isPromise(value)) return UNTRACKED;
    return { type: 'end', leaf: leafOf('value', value.className), resource: index.resourceOf(value) };
  }
  const { frame, delegate, request, isLost } = generator;
  const awaiting = index.nodeOf(request);
  if (awaiting) return { type: 'node', node: awaiting };
  if (!frame) return FINISHED;
  const data = extraction.frame(frame.kind, frame.site, () => value);
  return { type: 'calls', frames: [{ ...frame, data }], delegate: () => delegate, isLost };
}

function readLive(item: unknown, index: GraphIndex, extraction: Extraction): ReadItem {
  const { frames, leaf, delegate, awaits } = extraction.readLive(item);
  if (leaf?.kind === 'finished') return FINISHED;
  const awaiting = frames[0]?.kind === 'await' && (index.nodeOf(awaits?.()) ?? index.onlyAwaitAt(siteOf(frames[0])));
  return awaiting
    ? { type: 'node', node: awaiting }
    : { type: 'calls', frames: frames.map(stepFrameOf), leaf, delegate };
}

function stepFrameOf(data: FrameData): StepFrame {
  return { kind: data.kind, site: siteOf(data) ?? UNKNOWN_SITE, contexts: data.contexts, data };
}
