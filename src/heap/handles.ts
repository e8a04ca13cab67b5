import { NONE, type Heap } from './heap.js';
import { siteOfFunction } from './shapes.js';

/** A timer, or the JavaScript side of one of Node's native handles or requests. */
export interface Handle {
  readonly node: number;
  /** What can be said of it from the snapshot alone. */
  readonly kind: string;
  readonly description: string;
  /** Whether the live object can say more. */
  readonly isWorthAsking: boolean;
  /** Set when it only stands in for what is described, so that its own words would mislead. */
  readonly isStandIn?: boolean;
}

type Known = readonly [kind: string, description: string];

const HANDLES: Readonly<Record<string, Known>> = {
  TCP: ['socket', 'socket'],
  TLSWrap: ['socket', 'TLS socket'],
  UDP: ['socket', 'UDP socket'],
  Pipe: ['stream', 'pipe'],
  TTY: ['stream', 'terminal'],
  Process: ['process', 'child process'],
  Worker: ['worker', 'worker'],
};

const OTHERS: Readonly<Record<string, Known>> = {
  MessagePort: ['event', 'message on a MessagePort'],
  FSEvent: ['file', 'file watcher'],
  FSReqCallback: ['file', 'file operation'],
  FSReqPromise: ['file', 'file operation'],
  GetAddrInfoReqWrap: ['dns', 'DNS lookup'],
  GetNameInfoReqWrap: ['dns', 'DNS lookup'],
  QueryReqWrap: ['dns', 'DNS query'],
};

const TIMER = { kind: 'timer', description: 'timer' };
/** The primary has the socket, and a timer that never fires keeps the worker alive in its place. */
const CLUSTER_SERVER = {
  kind: 'server',
  description: "server listening through the cluster's primary",
  isStandIn: true,
};

/** Every handle, under its own node and under that of the object that the program knows it by, such as a Socket. */
export function handlesOf(heap: Heap): Map<number, Handle> {
  const handles = new Map<number, Handle>();
  for (const edge of heap.edgesNamed('_onTimeout', 'property')) {
    const node = heap.source(edge);
    const isArmed = heap.type(heap.follow(node, '_idleNext', 'property')) === 'object';
    if (isArmed)
      handles.set(node, { node, isWorthAsking: true, ...(isClusterServer(heap, node) ? CLUSTER_SERVER : TIMER) });
  }
  for (const [name, [kind, description]] of Object.entries({ ...HANDLES, ...OTHERS })) {
    for (const node of heap.nodesNamed(name).filter((each) => isNative(heap, each))) {
      const handle = { node, kind, description, isWorthAsking: name in HANDLES };
      handles.set(node, handle);
      const owner = ownerOf(heap, node);
      // A TLS socket owns a TCP handle too, through its TLSWrap, and that one knows the address.
      if (owner !== NONE && !handles.has(owner)) handles.set(owner, handle);
    }
  }
  return handles;
}

/** Whether C++ code holds the object, and so may do anything with its properties. */
export function isNative(heap: Heap, node: number): boolean {
  return (
    heap.type(node) === 'object' &&
    heap.retainers(node).some((edge) => ['native_to_javascript', 'wrapped'].includes(heap.edgeName(edge)))
  );
}

function isClusterServer(heap: Heap, timer: number): boolean {
  const referrers = (node: number): number[] => Array.from(heap.retainers(node), (edge) => heap.source(edge));
  // A variable may be in a cell of its own, one step below its scope.
  const scopes = referrers(timer)
    .flatMap((node) => (heap.isSystem(node, 'ContextCell') ? referrers(node) : node))
    .filter((node) => heap.isContext(node) && heap.follow(node, 'fakeHandle', 'context') !== NONE);
  return scopes.flatMap(referrers).some((node) => siteOfFunction(heap, node)?.script === 'node:internal/cluster/child');
}

function ownerOf(heap: Heap, node: number): number {
  const edge = heap.retainers(node).find((by) => ['_handle', '<symbol kHandle>'].includes(heap.edgeName(by)));
  return edge === undefined ? heap.follow(node, '<symbol owner_symbol>', 'property') : heap.source(edge);
}
