import { stateOfPort } from '../engine/port-state.js';

/** The members of Node's timers, handles and requests that tell their state. None is in its documentation. */
interface Internals {
  readonly _destroyed?: boolean;
  readonly _onTimeout?: { readonly name: string } | null;
  readonly reading?: boolean;
  readonly writeQueueSize?: number;
  readonly req?: { readonly destroyed?: boolean };
  hasRef?(): boolean | undefined;
  getAsyncId?(): number;
}

/**
 * - `relay`: only passes the running task on to a callback.
 * - `timer`, `handle`: holds the process open while it is referenced.
 * - `stream`: a handle that does so only while it reads or writes.
 * - `request`: holds the process open until it is done.
 * - `client`: an HTTP request. Its socket is what holds the process open.
 */
type ResourceKind = 'relay' | 'timer' | 'handle' | 'stream' | 'request' | 'client';

const KINDS = new Map(
  Object.entries({
    relay: 'TickObject Microtask',
    timer: 'Timeout Immediate',
    handle: 'TCPSERVERWRAP PIPESERVERWRAP UDPWRAP PROCESSWRAP FSEVENTWRAP STATWATCHER MESSAGEPORT WORKER',
    stream: 'TCPWRAP PIPEWRAP TTYWRAP',
    request:
      'FSREQCALLBACK FSREQPROMISE FILEHANDLECLOSEREQ GETADDRINFOREQWRAP GETNAMEINFOREQWRAP QUERYWRAP TCPCONNECTWRAP ' +
      'PIPECONNECTWRAP UDPSENDWRAP PBKDF2REQUEST SCRYPTREQUEST KEYPAIRGENREQUEST RANDOMPRIMEREQUEST CHECKPRIMEREQUEST',
    client: 'HTTPCLIENTREQUEST',
  }).flatMap(([kind, types]) => types.split(' ').map((type) => [type, kind as ResourceKind] as const)),
);

/** Undefined for an `async_hooks` type that is not recorded. */
export function resourceKindOf(type: string): ResourceKind | undefined {
  return KINDS.get(type);
}

/** Whether a new resource is a tick, an immediate, or one of the timers that Node sets on each idle socket. */
export function isRoutineResource(type: string, resource: Internals): boolean {
  if (type === 'Timeout') return resource.hasRef?.() === false && isSocketsCallback(resource._onTimeout?.name);
  return type === 'Immediate' || type === 'TickObject' || type === 'Microtask';
}

/** The second name is Node 26's. */
function isSocketsCallback(name: string | undefined): boolean {
  return name === 'bound ' || name === 'onStreamTimeout';
}

/** Whether the resource calls back again and again, for whoever listens at the time. */
export function isHandle(type: string): boolean {
  const kind = KINDS.get(type);
  return kind === 'handle' || kind === 'stream';
}

/** Whether an `async_hooks` type that is not recorded is a layer over a socket, and so may be kept for other requests. */
export function isConnection(type: string): boolean {
  return type === 'TLSWRAP' || type === 'HTTP2SESSION';
}

/** Asking here is far cheaper than a `destroy` hook, which would track the collection of every promise. */
export function isOpen(type: string, resource: Internals): boolean {
  switch (KINDS.get(type)) {
    case 'timer':
      return !resource._destroyed;
    case 'client':
      return resource.req?.destroyed === false;
    case 'handle':
    case 'stream':
    case 'request':
      // The id turns to -1 when the native half is gone.
      return resource.getAsyncId
        ? resource.getAsyncId() >= 0
        : (stateOfPort(resource)?.isOpen ?? resource.hasRef?.() === true);
    default:
      return false;
  }
}

/** Whether an open resource holds the process open. */
export function isReferenced(type: string, resource: Internals): boolean {
  switch (KINDS.get(type)) {
    case 'request':
      return true;
    case 'stream':
      return resource.hasRef?.() === true && (resource.reading === true || (resource.writeQueueSize ?? 0) > 0);
    case 'timer':
    case 'handle':
      return resource.hasRef?.() === true;
    default:
      return false;
  }
}
