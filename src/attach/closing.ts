import { descendantsOf } from '../host/processes.js';
import type { Channel } from '../threads/channel.js';
import { Connection } from './connection.js';
import { urlOf, type FoundInspector } from './discovery.js';
import { evaluate } from './evaluation.js';
import { waitForInspector } from './inspector-port.js';
import { findTarget } from './os/find.js';
import type { Target } from './os/target.js';

/** The ports that a process and its children listened on before the signal, and that are to be left alone. */
export interface Ports {
  readonly pid: number;
  readonly ports: readonly number[];
  readonly children: readonly Ports[];
}

/** A cluster's workers got their signal before the primary's inspector answered us. */
const CLUSTER_MS = 500;
const CLUSTER_PIDS = `require('node:process').moduleLoadList.includes('NativeModule internal/cluster/primary')
  ? Object.values(require('node:cluster').workers).map((worker) => worker.process.pid) : []`;
const MAX_IDS = 1000;

export function portsOf(target: Target): Ports {
  const numbers = (pid: number): number[] => target.listeners(pid).map(({ port }) => port);
  const children = descendantsOf([target.pid]).map((pid) => ({ pid, ports: numbers(pid), children: [] }));
  return { pid: target.pid, ports: numbers(target.pid), children };
}

/** Closes an inspector that our signal opened, with no dump. False when it is still open. */
export async function closeOpened(target: Target, found: FoundInspector, before: Ports): Promise<boolean> {
  const connection = await connectToClose(target, found);
  if (!connection) return false;
  // The request to close waits in the thread's queue, even if the thread does not answer in time.
  await connection
    .confirm(target)
    .then(() => closeInCluster(connection.main, before))
    .catch(() => {});
  return connection.closeInspector(target);
}

/** When a cluster's primary opens its inspector, Node has each of the workers open theirs. This closes those. */
export async function closeInCluster(primary: Channel, { children }: Ports): Promise<void> {
  const pids = children.length > 0 ? await evaluate<number[]>(primary, CLUSTER_PIDS) : [];
  const deadline = performance.now() + CLUSTER_MS;
  const close = async (before: Ports): Promise<void> => {
    const worker = findTarget(before.pid);
    const found = await waitForInspector(worker, new Set(before.ports), () => performance.now() < deadline);
    if (found) await closeOpened(worker, found, before);
  };
  await Promise.allSettled(children.filter(({ pid }) => pids.includes(pid)).map(close));
}

/** An inspector that keeps its id back can be closed in no other way, so the id is looked for. It serves nothing else. */
async function connectToClose(target: Target, { listener, id }: FoundInspector): Promise<Connection | undefined> {
  if (id) return new Connection(urlOf(listener, id));
  const tried = new Set<string>();
  for (const candidate of target.inspectorIds()) {
    if (tried.has(candidate)) continue;
    if (tried.add(candidate).size > MAX_IDS) break;
    const connection = new Connection(urlOf(listener, candidate));
    if (await connection.isAccepted()) return connection;
  }
  return undefined;
}
