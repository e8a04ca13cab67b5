// What only the live thread can say. A live dump and the survey of `attach` both ask here.
import { clearTimeout, setTimeout } from 'node:timers';
import type { Address, HandleFacts } from '../model/host.js';
import { stateOfPort } from './port-state.js';
import { dataProperty } from './preview.js';
import { findShared } from './shared.js';

/** Timers count from a moment that Node does not publish, but a new one has the time on it. A fake one does not. */
export function timersClock(): number | undefined {
  const timer = setTimeout(() => {}, 2 ** 30);
  clearTimeout(timer);
  return numberOr(dataProperty(timer, '_idleStart'));
}

export function threadPoolSize(): number {
  return poolSizeFor(dataProperty(dataProperty(process, 'env'), 'UV_THREADPOOL_SIZE'));
}

/** libuv reads the variable as C's `atoi` does, and keeps the size within these bounds. */
export function poolSizeFor(given: unknown): number {
  return typeof given === 'string' ? Math.min(Math.max(Number.parseInt(given, 10) || 1, 1), 1024) : 4;
}

/** Calls nothing but the methods and accessors of Node's native handles. */
export function factsOfHandle(handle: object): HandleFacts {
  const port = stateOfPort(handle);
  if (port) return port;
  if (!isNative(dataProperty(handle, 'getAsyncId') ?? dataProperty(handle, 'hasRef'))) {
    return { status: findShared<WeakMap<object, { status?: number }>>('undici progress')?.get(handle)?.status };
  }
  const id = numberOr(call(handle, 'getAsyncId'));
  // The id turns to -1 when the native half is gone.
  if (id !== undefined && id < 0) return { isOpen: false, isReferenced: false };
  const hasRef = call(handle, 'hasRef');
  const isStream = isNative(dataProperty(handle, 'readStart'));
  return {
    isOpen: id === undefined ? undefined : true,
    asyncId: id,
    isReferenced: typeof hasRef === 'boolean' ? hasRef : undefined,
    local: addressOf(handle, 'getsockname'),
    peer: addressOf(handle, 'getpeername'),
    unsentBytes: isStream ? numberOr(Reflect.get(handle, 'writeQueueSize')) : undefined,
    sentBytes: isStream ? numberOr(Reflect.get(handle, 'bytesWritten')) : undefined,
    receivedBytes: isStream ? numberOr(Reflect.get(handle, 'bytesRead')) : undefined,
  };
}

/** Asks the native handle, because a socket's own getters would store the answer on the program's object. */
function addressOf(handle: object, side: 'getsockname' | 'getpeername'): Address | undefined {
  const found: Partial<Address> = {};
  call(handle, side, found);
  const { address, port } = found;
  return address === undefined || port === undefined ? undefined : { address, port };
}

function call(handle: object, name: string, ...args: unknown[]): unknown {
  const method = dataProperty(handle, name);
  return isNative(method) ? Reflect.apply(method, handle, args) : undefined;
}

function isNative(method: unknown): method is (...args: unknown[]) => unknown {
  return (
    typeof method === 'function' && /^function \w+\(\) \{ \[native code]/.test(Function.prototype.toString.call(method))
  );
}

function numberOr(value: unknown): number | undefined {
  return typeof value === 'number' ? value : undefined;
}
