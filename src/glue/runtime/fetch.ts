import type { CallView, Glue, ResourceView, Wait, WaitMeaning } from '../types.js';
import { agreed } from './choice.js';
import { waitOn, type Endpoint } from './endpoints/endpoint.js';
import { endpointsOf, type Endpoints } from './endpoints/index.js';
import { UNDICI } from './endpoints/undici.js';
import { memo } from './memo.js';
import { Nearby, startersOf } from './nearby.js';
import { UNDICI_REQUEST } from './observe/undici.js';
import { argumentsOf, nameOf } from './syntax/code.js';
import { subjectOf, type Subject } from './syntax/subject.js';

const READS_BODY = /^(?:consumeBody|specConsumeBody|fullyReadBody|readAllBytes|consume|dump)$/;
// Between its promise and its first call, `fetch` makes a few promises for the body. A whole `fetch` makes more.
const MAX_GAP = 10;
const SENDS = /^(?:fetch|request|stream|upgrade|connect|httpNetworkFetch)$/;

/** `fetch`, the undici package, and the reading of their responses. */
export const fetchGlue: Glue = {
  name: 'undici',
  // Node hides its own copy.
  elaborateFrame: ({ file }) => (UNDICI.test(file ?? '') ? { hide: true } : undefined),
  describeLeaf(wait) {
    const calls = (name: RegExp): boolean => {
      const frames = wait.origin.slice(wait.origin.findLastIndex(({ hidden, file }) => !hidden && file !== null) + 1);
      return frames.some(
        ({ file, functionName }) => UNDICI.test(file ?? '') && name.test(functionName?.replace(/.*\./, '') ?? ''),
      );
    };
    if (calls(READS_BODY)) return described(bodyNear(wait), 'the body of an HTTP message');
    return calls(SENDS) ? described(requestFor(wait), 'an HTTP request') : undefined;
  },
};

/** The response whose body the subject is, or is made from. */
export function bodyBehind(subject: Subject, wait: Wait): Endpoint | undefined {
  return isBody(subject) ? bodyNear(wait) : undefined;
}

function described(request: Endpoint | undefined, otherwise: string): WaitMeaning {
  return request ? waitOn(request) : { kind: 'http', description: otherwise };
}

/** `undici.request` sends at once. `fetch` starts a call that does so, at some depth and perhaps later. */
function requestFor(wait: Wait): Endpoint | undefined {
  const endpoints = endpointsOf(wait);
  const own = wait.resources.findLast(isRequest);
  if (own) return endpoints.byResource.get(own);
  const requests = requestsByCall(endpoints);
  // Some versions leave a `catch` on that call.
  const started = (wait.calls as Call[]).map((call) => (call.target ?? call).id);
  // The package makes its promise in a helper, so nothing counts as started for it. The call comes right after.
  const following = Array.from({ length: MAX_GAP }, (_, index) => wait.task.leafOrder + 1 + index);
  const ids = wait.calls.length > 0 ? [...(wait.calls as Call[]).map(({ id }) => id), ...started] : following;
  return ids.map((id) => requests.get(id)).find((found) => found?.call.startedBy === wait.startedBy)?.request;
}
type Call = CallView & { id: number; target?: Call };

/** By the time that its body is read, a request is left with only the program's calls that led to it. */
function bodyNear(wait: Wait): Endpoint | undefined {
  return agreed(bodies(endpointsOf(wait)).to(wait));
}

function isRequest({ type }: ResourceView): boolean {
  return type === UNDICI_REQUEST;
}

const bodies = memo(({ list }: Endpoints) => new Nearby(list.filter(({ role }) => role === 'body')));

const requestsByCall = memo(({ list }: Endpoints) => {
  const requests = new Map<number, { call: CallView; request: Endpoint }>();
  for (const request of list.filter(({ resources }) => isRequest(resources[0]!))) {
    for (const call of startersOf(request)) requests.set((call as Call).id, { call, request });
  }
  return requests;
});

const isBody = memo(({ sources }: Subject): boolean => {
  const wrapped = sources.filter(({ node }) => /^from(?:Web)?$/.test(nameOf(node))).flatMap(argumentsOf);
  return [...sources, ...wrapped.flatMap((code) => subjectOf(code).sources)].some(
    ({ node }) => nameOf(node) === 'body',
  );
});
