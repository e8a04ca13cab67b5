import { plainKey, THIS } from '../../model/keys.js';
import { NONE } from '../heap.js';
import type { Scan } from '../scan.js';
import { unbound } from '../shapes.js';
import { authorOfNode } from '../values/authors.js';
import { fieldsOf, isReference, isTrue } from '../values/contents.js';
import { isTopScope } from '../values/names.js';
import type { Calls } from './calls.js';
import { scopeOfMethods } from './facades.js';
import { linksTo } from './referrers.js';

/** The calls and closures of an owner's own code that outlast the call that made them. */
export interface Work {
  /** For each call of the owner that waits for other code: the promise of that code. */
  readonly jobs: readonly number[];
  /** The calls of the owner that wait on its own queue. */
  readonly queued: readonly number[];
  /** Those of them that another call of the same function waits for, as when a job asks for a second slot. */
  readonly nested: readonly number[];
  /** The functions that it has made for one caller each, and that may give a slot back. */
  readonly releasers: readonly number[];
}

const RELEASER = /^(?:|release\w*|unlock|done|free|dispose|leave|\[Symbol\.\w*[dD]ispose\])$/;
const SPENT = /^(?:is|was|has|already)?(?:called|released|done|disposed|unlocked)$/;
const MAX_STEPS = 50;
const MAX_NEAR = 200;

/** `isQueued` tells the promises that wait on this owner. */
export function workOf(scan: Scan, calls: Calls, owner: number, isQueued: (promise: number) => boolean): Work {
  const { heap } = scan;
  const code = codeOf(scan, owner);
  const isOwn = (node: number): boolean => code.has(node) || code.has(unbound(heap, node));
  const jobs = new Set<number>();
  const queued = new Set<number>();
  const nested = new Set<number>();
  const releasers: number[] = [];
  for (const node of code) {
    const holders =
      heap.type(node) === 'closure'
        ? Array.from(heap.retainers(node).subarray(0, 1000), (edge) => heap.source(edge))
        : [node];
    const promises = holders
      .map((holder) => calls.promiseOf(holder))
      .filter((promise) => promise !== NONE && isOwn(calls.stepOf(promise)!.code));
    for (const promise of promises) {
      const { last, beyond, isNested } = lastOwnStep(scan, calls, promise, isOwn);
      if (!isQueued(beyond)) jobs.add(calls.stepOf(beyond) ? beyond : last);
      else for (const set of isNested ? [queued, nested] : [queued]) set.add(last);
    }
    if (promises.length === 0 && isReleaser(scan, node, owner)) releasers.push(node);
  }
  return { jobs: [...jobs], queued: [...queued], nested: [...nested], releasers };
}

/**
 * What the calls and callbacks of the owner's package wait for in the user's code, if they can get at the owner.
 * A library may run each job in an object or a helper of its own.
 */
export function jobsOfPackage(
  scan: Scan,
  calls: Calls,
  owner: number,
  isQueued: (promise: number) => boolean,
): number[] {
  const { heap } = scan;
  const packageOf = (node: number): string | null | undefined => authorOfNode(heap, node)?.package;
  const own = packageOf(owner);
  const isOwn = (code: number): boolean => packageOf(calls.functionOf(code)) === own;
  const jobs = new Set<number>();
  for (const promise of own ? calls.inPackage(own) : []) {
    const { beyond } = lastOwnStep(scan, calls, promise, isOwn);
    if (
      !isQueued(beyond) &&
      calls.firstOfUser(beyond) !== undefined &&
      canGetAt(scan, calls.stepOf(promise)!.code, owner)
    )
      jobs.add(beyond);
  }
  return [...jobs];
}

/** Whether a few references lead from the code to the owner, through no module's scope and none of the user's code. */
function canGetAt({ heap }: Scan, code: number, owner: number): boolean {
  const seen = new Set([code]);
  for (const node of seen) {
    if (node === owner) return true;
    const isClosed = heap.isContext(node)
      ? isTopScope(heap, node)
      : heap.type(node) === 'closure' && authorOfNode(heap, node)?.package === null;
    if (isClosed || seen.size > MAX_NEAR) continue;
    for (const edge of heap.edges(node).slice(0, MAX_NEAR)) {
      const [target, name] = [heap.target(edge), heap.edgeName(edge)];
      if (isReference(heap, target) ? name !== '__proto__' : name === 'parameters_and_registers') seen.add(target);
    }
  }
  return false;
}

interface Passage {
  /** The last promise of the owner's code, and the first that is not. */
  readonly last: number;
  readonly beyond: number;
  /** Whether one function was passed twice. */
  readonly isNested: boolean;
}

/** Follows a chain through the owner's code. */
function lastOwnStep({ heap }: Scan, calls: Calls, start: number, isOwn: (code: number) => boolean): Passage {
  const passed: number[] = [];
  let [last, promise] = [start, start];
  for (let step = calls.stepOf(promise), count = 0; step && count < MAX_STEPS; step = calls.stepOf(promise), count++) {
    const isRelay = step.code === NONE || authorOfNode(heap, calls.functionOf(step.code)) === undefined;
    if (!isRelay && !isOwn(step.code)) break;
    if (!isRelay) {
      last = promise;
      passed.push(calls.functionOf(step.code));
    }
    promise = step.target;
  }
  return { last, beyond: promise, isNested: new Set(passed).size < passed.length };
}

/** The suspended calls and the closures that have the owner for `this`, or that were made in its scope. */
function codeOf(scan: Scan, owner: number): Set<number> {
  const { heap } = scan;
  const author = authorOfNode(heap, owner)?.package;
  const captures = linksTo(scan, owner, Infinity).filter(({ type, key }) => type === 'variable' && THIS.test(key));
  const scopes = new Set(
    heap.isContext(owner) ? [owner] : [...captures.map(({ from }) => from), scopeOfMethods(heap, owner)],
  );
  const code = new Set<number>();
  for (const edge of heap.retainers(owner)) {
    if (heap.edgeType(edge) === 'internal' && heap.edgeName(edge) === 'receiver') code.add(heap.source(edge));
  }
  for (const scope of scopes) {
    if (isTopScope(heap, scope) && scope === owner && author === null) continue;
    for (const edge of heap.retainers(scope)) {
      if (heap.edgeType(edge) !== 'internal') continue;
      if (heap.edgeName(edge) === 'previous') scopes.add(heap.source(edge));
      else if (heap.edgeName(edge) === 'context') code.add(heap.source(edge));
    }
  }
  return code;
}

function isReleaser({ heap }: Scan, node: number, owner: number): boolean {
  if (heap.type(node) !== 'closure' || !RELEASER.test(heap.name(node))) return false;
  const scope = heap.follow(node, 'context');
  const isSpent = [...fieldsOf(heap, scope)].some(([key, flag]) => SPENT.test(plainKey(key)) && isTrue(heap, flag));
  return !isSpent && (scope !== owner || heap.name(node) === '');
}
