import { NONE, type Heap } from './heap.js';

/** A timer, or the JavaScript side of one of Node's native handles or requests. */
export interface Handle {
  readonly node: number;
  /** As `async_hooks` names it. */
  readonly type: string;
}

/** By the class of the native object. */
const TYPES: Readonly<Record<string, string>> = {
  TCP: 'TCPWRAP',
  Pipe: 'PIPEWRAP',
  TTY: 'TTYWRAP',
  UDP: 'UDPWRAP',
  Process: 'PROCESSWRAP',
  Worker: 'WORKER',
  MessagePort: 'MESSAGEPORT',
  FSEvent: 'FSEVENTWRAP',
  StatWatcher: 'STATWATCHER',
  FSReqCallback: 'FSREQCALLBACK',
  // Node 26 reads or writes a whole file in one request.
  ReadFileJob: 'FSREQCALLBACK',
  WriteFileJob: 'FSREQCALLBACK',
  FSReqPromise: 'FSREQPROMISE',
  GetAddrInfoReqWrap: 'GETADDRINFOREQWRAP',
  GetNameInfoReqWrap: 'GETNAMEINFOREQWRAP',
  QueryReqWrap: 'QUERYWRAP',
  TCPConnectWrap: 'TCPCONNECTWRAP',
  PipeConnectWrap: 'PIPECONNECTWRAP',
  PBKDF2Job: 'PBKDF2REQUEST',
  ScryptJob: 'SCRYPTREQUEST',
  RsaKeyPairGenJob: 'KEYPAIRGENREQUEST',
  DsaKeyPairGenJob: 'KEYPAIRGENREQUEST',
  DhKeyPairGenJob: 'KEYPAIRGENREQUEST',
  RandomPrimeJob: 'RANDOMPRIMEREQUEST',
  CheckPrimeJob: 'CHECKPRIMEREQUEST',
};
const SERVER_TYPES: Readonly<Record<string, string>> = { TCP: 'TCPSERVERWRAP', Pipe: 'PIPESERVERWRAP' };

/** Every handle, under its own node and under that of the object that the program knows it by, such as a Socket. */
export function handlesOf(heap: Heap): Map<number, Handle> {
  const handles = new Map<number, Handle>();
  for (const edge of heap.edgesNamed('_onTimeout', 'property')) {
    const node = heap.source(edge);
    if (heap.type(heap.follow(node, '_idleNext', 'property')) === 'object')
      handles.set(node, { node, type: 'Timeout' });
  }
  for (const [name, type] of Object.entries(TYPES)) {
    for (const node of heap.nodesNamed(name).filter((each) => isNative(heap, each))) {
      const isServer = heap.type(heap.follow(node, 'onconnection', 'property')) === 'closure';
      const handle = { node, type: (isServer && SERVER_TYPES[name]) || type };
      handles.set(node, handle);
      for (const owner of ownersOf(heap, node)) if (!handles.has(owner)) handles.set(owner, handle);
    }
  }
  return handles;
}

export function isTimer(handle: Handle | undefined): boolean {
  return handle?.type === 'Timeout';
}

/** Whether C++ code holds the object, and so may do anything with its properties. */
export function isNative(heap: Heap, node: number): boolean {
  return (
    heap.type(node) === 'object' &&
    heap.retainers(node).some((edge) => ['native_to_javascript', 'wrapped'].includes(heap.edgeName(edge)))
  );
}

/** A TLS socket owns a TCP handle through a TLSWrap, and may have been made around a plain socket. */
function ownersOf(heap: Heap, node: number): number[] {
  const edge = heap.retainers(node).find((by) => ['_handle', '<symbol kHandle>'].includes(heap.edgeName(by)));
  const owner = heap.follow(node, '<symbol owner_symbol>', 'property');
  const secure = heap.follow(owner, '<symbol kHandle>', 'property');
  return [edge === undefined ? NONE : heap.source(edge), owner, secure].filter((each) => heap.type(each) === 'object');
}
