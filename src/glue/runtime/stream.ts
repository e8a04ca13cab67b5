import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { isCall, lastNameOf } from '../../source/nodes.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { titleOf, waitOn, type Endpoint } from './endpoints/endpoint.js';
import { bodyBehind } from './fetch.js';
import { callInto, runtimeCallOf, madeAt, type RuntimeCall } from './runtime-call.js';
import { Search } from './search.js';
import { argumentsOf, part, type Code } from './syntax/code.js';
import { iteratedAt, subjectOf, type Subject } from './syntax/subject.js';

const READABLE = /^node:internal\/streams\/(?:readable|operators)$/;
const PASSES_DATA_ON = /^(?:PassThrough|Transform|create(?:Gzip|Gunzip|Unzip|Deflate|Inflate|Brotli\w+))$/;
const CONSUMERS = /^node:stream\/consumers$/;

/** `finished`, `pipeline`, `for await`, the consumers and the operators of Node's streams. */
export const streamGlue: Glue = {
  name: 'node:stream',
  describeLeaf(wait) {
    const runtimeCall = runtimeCallOf(wait);
    if (callInto(runtimeCall, /^node:stream\/promises$/) && !isReading(runtimeCall))
      return waitOnPipeline(madeAt(runtimeCall), wait);
    if (callInto(runtimeCall, /^node:internal\/streams\/end-of-stream$/)) return waitOnEnd(madeAt(runtimeCall), wait);
    if (!isReading(runtimeCall)) return undefined;
    return waitOnStream(readAt(runtimeCall), wait, (name) => `the next chunk of ${name}`);
  },
};

/** For a call of `finished`. */
export function waitOnEnd(call: Code | undefined, wait: Wait): WaitMeaning {
  return waitOnStream(call && stagesOf(call)[0], wait, (name) => `the end of ${name}`);
}

/** For a call of `pipeline`: `pipeline input → gzip → output`. */
export function waitOnPipeline(call: Code | undefined, wait: Wait, hasCallback = false): WaitMeaning {
  const stages = (call ? stagesOf(call) : []).slice(0, hasCallback ? -1 : undefined);
  const targets = stages.map((stage) => targetOf(stage, wait));
  const names = stages.map(({ subject }, index) => (targets[index] ? titleOf(targets[index]) : subject.label));
  const resources = [...wait.resources, ...targets.flatMap((target) => target?.resources ?? [])];
  const last = stages.at(-1)?.subject;
  // Where the heap was read, the stream's own state says so.
  const warning =
    last && wait.holds.length === 0 && lacksReader(last) ? `, which stalls unless something reads ${last.label}` : '';
  return { kind: 'stream', description: `pipeline ${names.join(' → ') || 'of streams'}${warning}`, resources };
}

/** Whether the source shows a stream that passes its data on, and no reader of it before the pipeline. */
function lacksReader({ name, sources }: Subject): boolean {
  const made = sources.find(({ node }) => isCall(node));
  if (!made || !PASSES_DATA_ON.test(lastNameOf(made.node))) return false;
  if (made === sources[0]) return true;
  // Any other mention between its making and the pipeline may be a reader.
  const between = made.text.slice(made.node.end!, sources[0]!.node.start!);
  return made.text === sources[0]!.text && !between.split(/[^\w$#]+/).includes(name);
}

/** The stream that the program's line iterates, or gives to a consumer such as `text()`. */
export function streamReadAt(runtimeCall: RuntimeCall): Subject | undefined {
  const [consumed] = callInto(runtimeCall, CONSUMERS) ? argumentsOf(madeAt(runtimeCall)) : [];
  return consumed ? subjectOf(consumed) : iteratedAt(madeAt(runtimeCall));
}

function waitOnStream(search: Search | undefined, wait: Wait, phrase: (name: string) => string): WaitMeaning {
  const target = search && targetOf(search, wait);
  if (target) return { ...waitOn(target, phrase), kind: target.kind === 'http' ? 'http' : 'stream' };
  const label = search?.subject.label;
  return { kind: 'stream', description: phrase(label === 'stream' ? label : label ? `stream ${label}` : 'a stream') };
}

function targetOf(search: Search, wait: Wait): Endpoint | undefined {
  return search.endpointFor(wait) ?? bodyBehind(search.subject, wait);
}

function isReading(runtimeCall: RuntimeCall): boolean {
  return callInto(runtimeCall, READABLE) !== undefined;
}

const stagesOf = memo((call: Code): Search[] => {
  const given = argumentsOf(call);
  const [first] = given;
  const listed = first?.node.type === 'ArrayExpression' && given.length === 1 ? first.node.elements : undefined;
  const stages = listed?.flatMap((element) => (element ? part(first!, element) : [])) ?? given;
  const fits = (listener: Value): boolean => listener.functionName === 'onclose';
  return stages
    .filter(({ node }) => node.type !== 'ObjectExpression')
    .map((stage) => new Search(subjectOf(stage), { event: 'close', fits }));
});

const readAt = memo((runtimeCall: RuntimeCall): Search | undefined => {
  // In a pipeline, the program's line tells nothing of which stage is read.
  if (callInto(runtimeCall, /pipeline$|stream\/promises$/)) return undefined;
  const subject = streamReadAt(runtimeCall);
  const fits = (listener: Value): boolean => /^(?:next|wakeup)$/.test(listener.functionName ?? '');
  return subject && new Search(subject, { event: 'readable', fits, mayListenToo: isReading });
});
