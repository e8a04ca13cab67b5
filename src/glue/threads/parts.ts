import type { Hold } from '../../model/hold.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { listenersOf } from '../runtime/internals.js';

export type Placed = Pick<Hold<unknown>, 'type' | 'owner' | 'key' | 'entry' | 'within'>;

const SENDERS = ['postMessage', 'post', 'send'];
const MAX_DEPTH = 3;
const MAX_KEYS = 100;
const MAX_PARTS = 300;

/**
 * The objects of Node's, such as a worker or a timer, through which an owner does the work that it keeps a resolver
 * for. They come in groups, the nearest first.
 */
export function partsBeside({ type, owner, key, entry, within }: Placed): (readonly Value[])[] {
  if (isNodes(owner)) return [[owner], within.filter((each) => isChild(each) && key === 'data')];
  // Each wait has an entry of its own, so only its very fields are looked at.
  const own = isWhole(entry) ? [fieldsOf(entry).filter(isNodes)] : [];
  const variables = owner.type === 'scope' && type === 'queue' ? [variablesBeside(owner, key)] : [];
  return [
    ...own,
    ...variables,
    ...ownersOf(owner, within)
      .filter(isWhole)
      .flatMap((object) => partsOf(object)),
  ];
}

/** Whether the function works on the scope's variable, itself or through another function of that scope. */
export function worksOn(callback: Value, scope: Value, key: string): boolean {
  const uses = (fn: Value | undefined, name: string): boolean =>
    fn?.type === 'function' && fn.object(name) === scope.object(name) && fn.mayUse(name);
  return uses(callback, key) || scope.keys().some((name) => uses(scope.object(name), key) && uses(callback, name));
}

/** The functions that get what a worker, a child, a port or a socket sends. */
export function receiversOf(part: Value): Value[] {
  const output = part.object('stdout') ?? part;
  return [...listenersOf(part, 'message'), ...listenersOf(output, 'data')].map(
    // A port's `onmessage` is kept on a listener of Node's.
    (listener) => (listener.keys().includes('handler') && listener.object('handler')) || listener,
  );
}

export function isWorker(value: Value): boolean {
  return value.read('@kPublicPort').state === 'present';
}

export function isChild(value: Value): boolean {
  return value.object('spawnargs') !== undefined && value.boolean('killed') !== undefined;
}

export function isPort(value: Value): boolean {
  return value.className === 'MessagePort' && value.object('@kEvents') !== undefined;
}

/** What is around the owner counts only within one package. The user's application has much else besides. */
function ownersOf(owner: Value, within: readonly Value[]): Value[] {
  const all = [owner, ...within];
  const first = all.findIndex((each) => each.package !== undefined);
  const maker = all[first]?.package;
  return all.filter(
    (each, index) =>
      index <= Math.max(first, 0) || (maker && (each.package ?? maker) === maker && each.package !== null),
  );
}

/** A scope has much that is no part of the queue in it. A worker that has exited has lost the listeners that would tell. */
function variablesBeside(scope: Value, key: string): Value[] {
  return nodesIn(scope).filter(
    (part) =>
      (isWorker(part) && !part.object('@kHandle')) || receiversOf(part).some((each) => worksOn(each, scope, key)),
  );
}

const nodesIn = memo((scope: Value) => {
  const fields = fieldsOf(scope);
  const senders = [scope, ...fields].flatMap((each) => SENDERS.flatMap((key) => each.object(key) ?? []));
  return [...new Set([...fields, ...senders.flatMap(objectsBehind)].filter(isNodes))];
});

/** An RPC library is given its worker in an adapter: a bound `postMessage`, or a function that calls one. */
function objectsBehind(send: Value): Value[] {
  if (send.type !== 'function') return [];
  const bound = send.object('[[BoundThis]]');
  if (bound) return [bound];
  const variables = send.object('[[Scope]]')?.keys().slice(0, MAX_KEYS) ?? [];
  return variables.flatMap((key) => (send.mayUse(key) && send.object(key)) || []);
}

/** By depth. The way leads only through objects of the same package. */
const partsOf = memo((start: Value): Value[][] => {
  const groups: Value[][] = [];
  const passed = new Set([start]);
  let level = [start];
  for (let depth = 0; depth < MAX_DEPTH && passed.size < MAX_PARTS; depth++) {
    const next = [...new Set(level.flatMap(fieldsOf))].filter((each) => !passed.has(each) && passed.add(each));
    groups.push(next.filter(isNodes));
    level = next.filter((each) => !isNodes(each) && (each.className === 'Object' || each.package === start.package));
  }
  return groups;
});

function fieldsOf(value: Value): Value[] {
  const fields = value
    .keys()
    .slice(0, MAX_KEYS)
    .flatMap((key) => value.object(key) ?? []);
  return fields.filter(isWhole);
}

/** Whether its fields belong together, as those of a collection or of the global object do not. */
function isWhole(value: Value): boolean {
  return value.type === 'object' && value.size === undefined && value.object('globalThis') === undefined;
}

const isNodes = memo((value: Value): boolean => {
  const isTimerOrSocket = value.object('_onTimeout') !== undefined || value.boolean('connecting') !== undefined;
  return isWorker(value) || isChild(value) || isPort(value) || (isTimerOrSocket && value.package === 'node');
});
