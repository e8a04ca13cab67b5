import { originFrame, placeLabel } from '../../format/positions.js';
import { titleOf } from '../../glue/runtime/endpoints/endpoint.js';
import { endpointsOf } from '../../glue/runtime/endpoints/index.js';
import { atomicsCallAt } from '../../glue/threads/atomics.js';
import { waitOnPeer } from '../../glue/threads/peers.js';
import { portOf } from '../../glue/threads/ports.js';
import { unreferencedFor, type Unreferenced } from '../../glue/threads/unreferenced.js';
import type { Wait } from '../../glue/types.js';
import type { Parked, PoolRequest, ThreadFacts } from '../../model/thread-facts.js';
import type { DraftLeaf } from './draft.js';
import type { ResourceViews } from './resource-views.js';

const IN_THREAD_POOL = /^(?:FSREQ|FILEHANDLECLOSEREQ|GET\w+INFOREQWRAP|(?:PBKDF2|SCRYPT|KEYPAIRGEN|\w+PRIME)REQUEST)/;

/** The leaf of a wait that a library keeps, tied to the worker or the child that is to answer it. */
export function withPeer(leaf: DraftLeaf, wait: Wait, views: ResourceViews): DraftLeaf {
  // A wait for a slot is behind other tasks.
  const isVague = leaf.threadId === undefined && leaf.needs.length + leaf.waitsOn.length === 0;
  const meaning = isVague && /^(?:promise|queue|event)$/.test(leaf.kind) ? waitOnPeer(wait) : undefined;
  if (!meaning) return leaf;
  const { kind = leaf.kind, description, subject, threadId, resources = [] } = meaning;
  const said = { kind, description, subject, summary: description, threadId };
  return { ...leaf, ...said, isPlain: false, resources: views.behind(resources) };
}

/** `wait.resources` are those that the leaf stands for. */
export function threadFactsOf(leaf: DraftLeaf, wait: Wait, isDrained: boolean, folder: string | null): ThreadFacts {
  const port = portOf(wait);
  const requests = requestsOf(leaf, wait);
  const found = isDrained ? unreferencedFor(wait, leaf.kind) : undefined;
  const unreferenced = found && [...new Set(found.map((each) => placed(each, folder)))];
  const namesPackage = wait.task.frames.length === 0 && (port?.package ?? wait.resources.find(({ home }) => home));
  return {
    ...(port && { port }),
    ...(namesPackage && { namesPackage: true }),
    ...(requests.length > 0 && { requests }),
    ...(unreferenced && { unreferenced }),
  };
}

/** For the task that holds the event loop. */
export function parkedIn(wait: Wait, folder: string | null): Parked | undefined {
  const call = atomicsCallAt(wait.task.frames.filter(({ file }) => file !== null));
  if (call?.name !== 'wait') return undefined;
  const workers = endpointsOf(wait).list.flatMap((worker) => {
    const { threadId, resources } = worker;
    if (threadId === undefined) return [];
    return { threadId, title: placed({ title: titleOf(worker), origin: resources[0]!.origin }, folder) };
  });
  return { hasTimeLimit: call.hasTimeLimit, workers };
}

function requestsOf({ resources }: DraftLeaf, { resources: views, host }: Wait): PoolRequest[] {
  return [...new Set(resources)].flatMap(({ id, type, waitingMs }, index) => {
    const value = views[index]?.value;
    // The synchronous form of a job in `node:crypto` has no callback, and uses no thread.
    if (!IN_THREAD_POOL.test(type) || (type.endsWith('REQUEST') && !value?.object('ondone'))) return [];
    const { poolSize } = host;
    const order = host.factsOf(value)?.asyncId ?? id;
    return poolSize === undefined ? [] : { order, waitingMs, isLookUp: type.startsWith('GET'), poolSize };
  });
}

function placed({ title, origin }: Unreferenced, folder: string | null): string {
  const frame = originFrame(origin, false);
  return frame ? `${title} made at ${placeLabel(frame, folder)}` : title;
}
