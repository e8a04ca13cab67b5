import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { lastNameOf } from '../../source/nodes.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { waitOn } from './endpoints/endpoint.js';
import { callInto, runtimeCallOf, madeAt, type RuntimeCall } from './runtime-call.js';
import { Search } from './search.js';
import { argumentsOf, part, type Code } from './syntax/code.js';
import { iteratedAt, madeBy, subjectOf, type Subject } from './syntax/subject.js';

const MAKER = /^(?:createInterface|readLines)$/;

/** `question()`, and `for await` over the lines of an interface. */
export const readlineGlue: Glue = {
  name: 'node:readline',
  describeLeaf(wait) {
    const runtimeCall = runtimeCallOf(wait);
    const isQuestion = callInto(runtimeCall, /^node:readline/) !== undefined;
    if (!isQuestion && !callInto(runtimeCall, /^node:events$/, /^next$/)) return undefined;
    const lines = linesAt(runtimeCall);
    return isQuestion || (lines && isReadline(lines)) ? waitOnLine(lines, wait) : undefined;
  },
};

export function isReadline(subject: Subject): boolean {
  return madeBy(subject, MAKER) !== undefined;
}

/** `a line from stdin (a terminal)`. */
export function waitOnLine(lines: Subject | undefined, wait: Wait, what = 'a line'): WaitMeaning {
  const search = lines && inputOf(lines);
  const target = search?.endpointFor(wait);
  if (target) return { ...waitOn(target, (name) => `${what} from ${name}`), kind: 'stream' };
  return { kind: 'stream', description: `${what} from ${search?.subject.label ?? 'a readline interface'}` };
}

const linesAt = memo((runtimeCall: RuntimeCall) => iteratedAt(madeAt(runtimeCall)));

const inputOf = memo((lines: Subject): Search => {
  const [first] = argumentsOf(madeBy(lines, MAKER));
  const input = first?.node.type === 'ObjectExpression' ? inputOption(first) : first;
  const fits = (listener: Value): boolean => /^(?:ondata|onData)$/.test(listener.functionName ?? '');
  return new Search(input ? subjectOf(input) : lines, { event: 'data', fits });
});

function inputOption(options: Code): Code | undefined {
  const properties = options.node.type === 'ObjectExpression' ? options.node.properties : [];
  const input = properties.find((each) => each.type === 'ObjectProperty' && lastNameOf(each.key) === 'input');
  return input?.type === 'ObjectProperty' ? part(options, input.value) : undefined;
}
