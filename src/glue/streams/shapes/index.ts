import { memo } from '../../../model/memo.js';
import type { Value } from '../../../model/value.js';
import type { Stream } from '../stream.js';
import { minipassOf } from './minipass.js';
import { nodeStreamOf, outgoingMessageOf } from './node.js';
import { streamxOf } from './streamx.js';
import { webStreamOf } from './web.js';

/** Undefined for what is no stream, and for a stream whose state this view can't see. */
export const streamOf = memo((value: Value): Stream | undefined => {
  if (value.type !== 'object') return undefined;
  if (value.number('_duplexState') !== undefined) return streamxOf(value);
  return nodeStreamOf(value) ?? minipassOf(value) ?? outgoingMessageOf(value) ?? webStreamOf(value);
});
