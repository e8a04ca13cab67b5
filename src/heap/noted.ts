import {
  CHILD,
  HTTP_REQUEST,
  INCOMING_REQUEST,
  PISCINA_TASK,
  UNDICI_POOL,
  UNDICI_REQUEST,
  WORKER,
} from '../model/resource-types.js';
import type { Value } from '../model/value.js';
import { NONE, type Heap } from './heap.js';

/** One kind of the objects that the tracker's observers note, as a snapshot shows it. */
interface Kind {
  readonly type: string;
  /** Each has all these fields of its own. The first is the rarest. */
  readonly fields: readonly [string, ...string[]];
  /** An object that has done its work may live on. */
  readonly isOpen: (value: Value) => boolean;
}

const INCOMING: readonly Kind[] = [
  {
    type: INCOMING_REQUEST,
    fields: ['_expect_continue', 'req'],
    // A mock has no connection, and a library may make a response for a socket that was upgraded.
    isOpen: (response) =>
      response.boolean('finished') === false &&
      !response.boolean('destroyed') &&
      !response.boolean('req', 'upgrade') &&
      response.object('req', 'socket', '_handle') !== undefined,
  },
  {
    type: INCOMING_REQUEST,
    fields: ['<symbol authority>', '<symbol kSession>'],
    isOpen: (stream) => stream.object('@kHandle') !== undefined && stream.object('@kSession', '@server') !== undefined,
  },
];

const KINDS: readonly Kind[] = [
  ...INCOMING,
  {
    type: CHILD,
    fields: ['spawnfile', 'spawnargs', 'killed'],
    isOpen: (child) =>
      child.object('_handle') !== undefined || (child.number('_closesGot') ?? 0) < (child.number('_closesNeeded') ?? 0),
  },
  {
    type: HTTP_REQUEST,
    fields: ['upgradeOrConnect', 'reusedSocket'],
    isOpen: (request) => request.boolean('destroyed') === false,
  },
  {
    type: WORKER,
    fields: ['<symbol kPublicPort>', '<symbol kHandle>'],
    isOpen: (worker) => worker.object('@kHandle') !== undefined,
  },
  {
    type: UNDICI_REQUEST,
    fields: ['idempotent', 'completed', 'aborted'],
    // An upgrade is never marked as completed.
    isOpen: (request) =>
      request.boolean('completed') === false &&
      !request.boolean('aborted') &&
      !(request.string('upgrade') && request.object('abort')),
  },
  {
    type: UNDICI_POOL,
    fields: ['<symbol clients>', '<symbol queue>', '<symbol needDrain>'],
    isOpen: (pool) => pool.boolean('@needDrain') === true,
  },
  {
    type: PISCINA_TASK,
    fields: ['workerInfo', 'transferList'],
    isOpen: (task) =>
      task.object('workerInfo', 'taskInfos')?.members().includes(task) ?? task.boolean('aborted') !== true,
  },
];

/** The requests, children and workers that have no handle of their own, by node. */
export function notedIn(heap: Heap): Map<number, Kind> {
  const found = KINDS.flatMap((kind) => objectsWithFields(heap, kind.fields).map((node) => [node, kind] as const));
  return new Map(found);
}

/** Each response and each HTTP/2 stream of a server, open or not. */
export function incomingIn(noted: ReadonlyMap<number, Kind>): number[] {
  return [...noted].flatMap(([node, { type }]) => (type === INCOMING_REQUEST ? node : []));
}

export function objectsWithFields(heap: Heap, [first, ...others]: Kind['fields']): number[] {
  return heap
    .edgesNamed(first, 'property')
    .map((edge) => heap.source(edge))
    .filter(
      (node) => heap.type(node) === 'object' && others.every((key) => heap.follow(node, key, 'property') !== NONE),
    );
}
