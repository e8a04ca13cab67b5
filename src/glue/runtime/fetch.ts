import { memo } from '../../model/memo.js';
import { UNDICI_REQUEST } from '../../model/resource-types.js';
import { isShown } from '../../model/user-code.js';
import { lastNameOf } from '../../source/nodes.js';
import type { CallView, Glue, ResourceView, Wait, WaitMeaning } from '../types.js';
import { awaitedBy } from './awaited.js';
import { commonEndpoint } from './choice.js';
import { waitOn, type Endpoint } from './endpoints/endpoint.js';
import { endpointOf, endpointsOf, type Endpoints } from './endpoints/index.js';
import { UNDICI } from './endpoints/undici.js';
import { Nearby, startersOf } from './nearby.js';
import { argumentsOf } from './syntax/code.js';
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
    if (wasMadeIn(READS_BODY, wait)) return described(bodyNear(wait), 'the body of an HTTP message');
    return wasMadeIn(SENDS, wait) ? described(requestFor(wait), `an HTTP request${heldUpBy(wait)}`) : undefined;
  },
};

/** The response whose body the subject is, or is made from. */
export function bodyBehind(subject: Subject, wait: Wait): Endpoint | undefined {
  if (!isBody(subject)) return undefined;
  const awaited = awaitedBy(wait);
  if (!awaited) return bodyNear(wait);
  const held = [awaited.object, ...(awaited.others ?? [])].map((each) => endpointOf(each, wait));
  return held.find((target) => target?.role === 'body');
}

/** Whether a function of undici with such a name made the promise, with none of the program's code in between. */
function wasMadeIn(name: RegExp, { origin }: Wait): boolean {
  return origin
    .slice(origin.findLastIndex(isShown) + 1)
    .some(({ file, functionName }) => UNDICI.test(file ?? '') && name.test(functionName?.replace(/.*\./, '') ?? ''));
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
  const started = wait.calls.flatMap(({ id, target }) => (target ? [id, target.id] : [id]));
  // The package makes its promise in a helper, so nothing counts as started for it. The call comes right after.
  const following = Array.from({ length: MAX_GAP }, (_, index) => wait.task.leafOrder + 1 + index);
  const found = (started.length > 0 ? started : following).map((id) => requests.get(id));
  return found.find((each) => each?.call.startedBy === wait.startedBy)?.request;
}

/** By the time that its body is read, a request is left with only the program's calls that led to it. */
function bodyNear(wait: Wait): Endpoint | undefined {
  return commonEndpoint(bodies(endpointsOf(wait)).to(wait));
}

/** A full pool queues a request before undici tells of it. A body that is never read keeps its connection for good. */
function heldUpBy(wait: Wait): string {
  const body = bodyNear(wait);
  return body ? `; it may be queued behind ${body.name}, whose body has not ended` : '';
}

function isRequest({ type }: ResourceView): boolean {
  return type === UNDICI_REQUEST;
}

const bodies = memo(({ list }: Endpoints) => new Nearby(list.filter(({ role }) => role === 'body')));

const requestsByCall = memo(({ list }: Endpoints) => {
  const requests = new Map<number, { call: CallView; request: Endpoint }>();
  for (const request of list.filter(({ resources }) => isRequest(resources[0]!))) {
    for (const call of startersOf(request)) requests.set(call.id, { call, request });
  }
  return requests;
});

const isBody = memo(({ sources }: Subject): boolean => {
  const wrapped = sources.filter(({ node }) => /^from(?:Web)?$/.test(lastNameOf(node))).flatMap(argumentsOf);
  return [...sources, ...wrapped.flatMap((code) => subjectOf(code).sources)].some(
    ({ node }) => lastNameOf(node) === 'body',
  );
});
