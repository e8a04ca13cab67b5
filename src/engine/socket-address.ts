import { dataProperty } from './preview.js';

export interface Address {
  readonly address?: string;
  readonly port?: number;
}

export type Side = 'getsockname' | 'getpeername';

/** Asks the native handle, because a socket's own getters would store the answer on the program's object. */
export function addressOf(handle: unknown, side: Side): Address {
  const address: Address = {};
  const ask = dataProperty(handle, side);
  if (typeof ask === 'function') Reflect.apply(ask, handle, [address]);
  return address;
}

/** `127.0.0.1:80` or `[::1]:80`. */
export function hostAndPort(host: string, port: number | undefined): string {
  return (host.includes(':') ? `[${host}]` : host) + (port === undefined ? '' : `:${port}`);
}
