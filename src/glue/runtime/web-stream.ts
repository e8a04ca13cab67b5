import { memo } from '../../model/memo.js';
import type { Glue } from '../types.js';
import { waitOn } from './endpoints/endpoint.js';
import { bodyBehind } from './fetch.js';
import { callInto, runtimeCallOf, type RuntimeCall } from './runtime-call.js';
import { streamReadAt } from './stream.js';
import { receiverOf } from './syntax/code.js';
import { madeBy, subjectOf, type Subject } from './syntax/subject.js';

const WEB_STREAMS = /^node:internal\/webstreams\//;

/** By the names of Node's functions. The first that was called tells what the program wants. */
const PHRASES: readonly (readonly [RegExp, (name: string) => string])[] = [
  [/pipeTo$/i, (name) => `the end of the pipe from ${name}`],
  [/^(?:read|next)$|nextSteps$/i, (name) => `the next chunk of ${name}`],
  [/^write$/, (name) => `${name} to take a chunk`],
  [/^(?:close|cancel|abort)$/, (name) => `${name} to close`],
];

/** Reading, writing and piping the streams of the web platform. */
export const webStreamGlue: Glue = {
  name: 'node:stream/web',
  describeLeaf(wait) {
    const runtimeCall = runtimeCallOf(wait);
    if (!callInto(runtimeCall, WEB_STREAMS)) return undefined;
    const phrase = PHRASES.find(([name]) => callInto(runtimeCall, WEB_STREAMS, name))?.[1];
    if (!phrase) {
      // `ready` and `closed` are made along with the reader or the writer, or on Node 26 when they are first read.
      const isOfLock = /(?:Reader|Writer|closed|ready)$/.test(callInto(runtimeCall, WEB_STREAMS)?.functionName ?? '');
      return { kind: 'stream', description: isOfLock ? 'a web stream to be ready or to close' : 'a web stream' };
    }
    const subject = streamAt(runtimeCall);
    const body = subject && bodyBehind(subject, wait);
    if (body) return waitOn(body, phrase);
    return { kind: 'stream', description: phrase(subject ? `web stream ${subject.label}` : 'a web stream') };
  },
};

const streamAt = memo((runtimeCall: RuntimeCall): Subject | undefined => {
  const subject = streamReadAt(runtimeCall);
  const locked = subject && receiverOf(madeBy(subject, /^get(?:Reader|Writer)$/));
  return locked ? subjectOf(locked) : subject;
});
