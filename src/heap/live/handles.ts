import { performance } from 'node:perf_hooks';
import { dataProperty, isObject, symbolProperty } from '../../engine/preview.js';
import { addressOf, hostAndPort, type Side } from '../../engine/socket-address.js';
import { formatDuration } from '../../format/quantities.js';

/** What a live timer or handle says of itself. It has no words when it can add nothing to the name of its class. */
export interface HandleFacts {
  readonly kind?: string;
  readonly description?: string;
  readonly subject?: string;
  readonly referenced: boolean;
  readonly threadId?: number;
}

/** The handles behind the sockets, servers and child processes that hold this thread open. */
export function activeHandles(): object[] {
  const owners = call(process, '_getActiveHandles') as unknown[] | undefined;
  return (owners ?? []).map((owner) => handleOf(owner) ?? owner).filter(isObject);
}

/** The timers that have the same delay as this one, which Node keeps in a ring. None for any other handle. */
export function timersBeside(handle: object): object[] {
  const ring = new Set<object>();
  let timer = dataProperty(handle, '_idleNext');
  for (; isObject(timer) && !ring.has(timer); timer = dataProperty(timer, '_idleNext')) ring.add(timer);
  return [...ring];
}

/** Describes a `Timeout` or one of Node's native handles. Undefined for one that is closed, or is standard output. */
export function stateOfHandle(handle: object): HandleFacts | undefined {
  if (dataProperty(handle, '_idleTimeout') !== undefined) return timerFacts(handle);
  const owner = symbolProperty(handle, 'owner_symbol');
  const referenced = call(handle, 'hasRef') === true;
  const facts = (kind: string, description: string): HandleFacts => ({ kind, description, referenced });
  const program = dataProperty(owner, 'spawnfile');
  if (typeof program === 'string') {
    const name = program.split(/[\\/]/).at(-1);
    return facts('process', `child process ${name} (pid ${String(dataProperty(owner, 'pid'))})`);
  }
  if (dataProperty(handle, 'messagePort') !== undefined) {
    const threadId = dataProperty(handle, 'threadId');
    return typeof threadId === 'number' ? { ...facts('worker', `worker ${threadId}`), threadId } : undefined;
  }
  if (handleOf(owner) !== handle || dataProperty(owner, '_isStdio') === true) return undefined;
  if (dataProperty(owner, 'fd') === 0) return facts('stream', 'standard input');
  const local = addressText(handle, 'getsockname');
  if (dataProperty(owner, '_connections') !== undefined) return facts('server', `server${local && ` on ${local}`}`);
  const peer = addressText(handle, 'getpeername');
  if (peer) return facts('socket', `socket to ${peer}`);
  return local ? facts('socket', `socket on ${local}`) : { referenced };
}

/** A socket has its handle behind a getter. */
function handleOf(owner: unknown): unknown {
  return dataProperty(owner, '_handle') ?? symbolProperty(owner, 'kHandle');
}

function timerFacts(timer: object): HandleFacts | undefined {
  const [start, delay] = ['_idleStart', '_idleTimeout'].map((key) => dataProperty(timer, key));
  if (typeof start !== 'number' || typeof delay !== 'number' || delay < 0) return undefined;
  // Timers count from the start of their thread, and this clock from the start of the process.
  const left = start + delay - (performance.now() - performance.nodeTiming.environment);
  const when = left > 0 ? `fires in ${formatDuration(left)}` : 'due now';
  const description = dataProperty(timer, '_repeat') ? `interval of ${formatDuration(delay)}` : `timer, ${when}`;
  const subject = dataProperty(timer, '_repeat') ? description : 'timer';
  return { kind: 'timer', description, subject, referenced: symbolProperty(timer, 'refed') === true };
}

function addressText(handle: object, side: Side): string {
  const { address, port } = addressOf(handle, side);
  return address === undefined ? '' : hostAndPort(address, port);
}

function call(object: object, name: string): unknown {
  const method = dataProperty(object, name);
  return typeof method === 'function' ? Reflect.apply(method, object, []) : undefined;
}
