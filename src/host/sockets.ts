import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { SocketAddress } from 'node:net';
import { endianness } from 'node:os';
import type { Address } from '../model/host.js';
import { orElse } from '../model/or-else.js';

/** One row of Linux's tables of sockets. */
export interface Socket {
  /** What a descriptor of it links to, such as `socket:[1234]`. */
  readonly link: string;
  readonly local: Address;
  /** Unset unless it is connected. */
  readonly peer: Address | undefined;
  readonly isListening: boolean;
}

const [CONNECTING, LISTENING] = ['02', '0A'];

/** Every socket of that protocol in the process's network, whoever owns it. */
export function socketsOf(pid: number, protocol: 'tcp' | 'udp'): Socket[] {
  const read = (table: string): string => orElse(() => readFileSync(`/proc/${pid}/net/${table}`, 'utf8'), '');
  const rows = [protocol, `${protocol}6`].flatMap((table) => read(table).split('\n').slice(1, -1));
  return rows.map((row) => {
    const [, local = '', remote = '', state, , , , , , inode] = row.trim().split(/\s+/);
    const peer = state === CONNECTING || remote.endsWith(':0000') ? undefined : addressOf(remote);
    return { link: `socket:[${inode}]`, local: addressOf(local), peer, isListening: state === LISTENING };
  });
}

/** What each of the process's descriptors links to, the lowest first. */
export function descriptorsOf(pid: number): Map<number, string> {
  const numbers = orElse(() => readdirSync(`/proc/${pid}/fd`), []).map(Number);
  const linkOf = (fd: number): string => orElse(() => readlinkSync(`/proc/${pid}/fd/${fd}`), '');
  return new Map(numbers.sort((a, b) => a - b).map((fd) => [fd, linkOf(fd)]));
}

/** The kernel prints an address as 32-bit words, each in the machine's own byte order. */
function addressOf(text: string): Address {
  const [hex = '', digits = ''] = text.split(':');
  const [bytes, port] = [Buffer.from(hex, 'hex'), Number.parseInt(digits, 16)];
  if (endianness() === 'LE') bytes.swap32();
  if (bytes.length === 4) return { address: bytes.join('.'), port };
  const full = bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return { address: new SocketAddress({ address: full, family: 'ipv6' }).address, port };
}
