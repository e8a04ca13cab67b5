import { hostAndPort } from '../../format/address.js';
import { plainKey } from '../../model/keys.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { flagsOf } from './state.js';

/** What an owner's socket says of the wait. */
export interface Connection {
  readonly socket: Value | undefined;
  /** Undefined when it is connected. */
  readonly trouble: string | undefined;
}

const SOCKET_KEY = /^(?:socket|sock|stream|conn|connection|transport|ws|net|client|tcp)$/;
const DOWN = /^(?:not connected|connecting|reconnecting|disconnected|wait)$/;
const SETTINGS = /^(?:options|opts|config)$/;
const MAX_DEPTH = 3;

/** Undefined for an owner that has no socket, and does not say that it is without one. */
export const connectionOf = memo((owner: Value): Connection | undefined => {
  const socket = socketOf(owner, MAX_DEPTH);
  // A wrapper for the socket has none while it is between two attempts, and says so.
  const isDown =
    flagsOf(owner).some((flag) => DOWN.test(flag)) ||
    partsOf(owner).some((part) => flagsOf(part).some((flag) => DOWN.test(flag) || flag === 'not ready'));
  if (!socket && !isDown) return undefined;
  return { socket, trouble: troubleOf(socket, owner) };
});

/** Why nothing can come through the socket, or through an owner that has none. Undefined when it is connected. */
export function troubleOf(socket: Value | undefined, owner = socket!): string | undefined {
  const address = addressOf(owner, socket);
  const to = address ? ` to ${address}` : '';
  const retry = isRetrying(owner) ? ', and it keeps trying to reconnect' : '';
  const failure = failureOf(errorOf(socket));
  if (failure) return `Its connection${to} ${failure}${retry}.`;
  if (socket?.boolean('connecting')) return `It is still connecting${to}${retry}.`;
  if (socket?.object('_handle')) return undefined;
  if (socket?.boolean('destroyed') === false || (socket && !hasClosed(socket))) {
    return `It has never connected${to}, so nothing was sent.`;
  }
  return `${socket ? `Its connection${to} has closed` : `It is not connected${to}`}${retry}.`;
}

/** `was refused (ECONNREFUSED)`. Undefined for an error that has no code of the system's. */
export function failureOf(error: Value | undefined): string | undefined {
  const code = error?.string('code');
  if (!code || !/^E[A-Z_]+$/.test(code)) return undefined;
  return `${code === 'ECONNREFUSED' ? 'was refused' : 'failed'} (${code})`;
}

/** Any other text may be data. */
export function isHost(text: string | undefined): text is string {
  return /^[\w.:-]{1,253}$/.test(text ?? '');
}

function socketOf(value: Value, depth: number): Value | undefined {
  if (depth < MAX_DEPTH && value.boolean('connecting') !== undefined && value.object('_readableState')) return value;
  if (depth === 0) return undefined;
  return partsOf(value).reduce<Value | undefined>((found, part) => found ?? socketOf(part, depth - 1), undefined);
}

/** The fields that may be a socket, or lead to one. */
function partsOf(value: Value): Value[] {
  return value.keys().flatMap((key) => (SOCKET_KEY.test(plainKey(key)) && value.object(key)) || []);
}

/** A socket notes its counts when it lets go of its handle. One that has never had a handle has asked for no host. */
function hasClosed(socket: Value): boolean {
  return Boolean(
    socket.number('@kBytesRead') || socket.number('@kBytesWritten') || socket.number('@async_id_symbol') !== -1,
  );
}

function errorOf(socket: Value | undefined): Value | undefined {
  const state = socket?.object('_readableState');
  const error = state?.object('@kErroredValue') ?? state?.object('errored');
  const [first] = error?.object('errors')?.members() ?? [];
  return typeof first === 'object' && first ? first : error;
}

/** From the error, or else from the owner's own settings. */
function addressOf(owner: Value, socket: Value | undefined): string | undefined {
  const withSettings = (value: Value): Value[] => [
    value,
    ...value.keys().flatMap((key) => (SETTINGS.test(plainKey(key)) && value.object(key)) || []),
  ];
  for (const source of [errorOf(socket), ...[owner, ...partsOf(owner)].flatMap(withSettings)]) {
    const host = ['address', 'hostname', 'host'].map((key) => source?.string(key)).find(isHost);
    const port = source?.number('port') ?? Number(source?.string('port'));
    if (host && port) return hostAndPort(host, port);
  }
  return undefined;
}

function isRetrying(owner: Value): boolean {
  const isArmed = (key: string): boolean =>
    /reconnect|retry/.test(plainKey(key)) && owner.object(key, '_idleNext') !== undefined;
  return flagsOf(owner).includes('reconnecting') || owner.keys().some(isArmed);
}
