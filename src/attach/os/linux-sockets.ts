import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { SocketAddress } from 'node:net';
import { endianness } from 'node:os';
import { orElse } from '../../model/or-else.js';
import type { Listener } from './target.js';

const LISTENING = '0A';
/** Node makes two event loops for its platform, and then the main one. */
const FIRST_LOOPS = 3;

/** The listening sockets that the process has open, those of its oldest event loops first. */
export function listenersOf(pid: number): Listener[] {
  const descriptors = orElse(() => readdirSync(`/proc/${pid}/fd`), [])
    .map((fd) => ({ fd: Number(fd), link: orElse(() => readlinkSync(`/proc/${pid}/fd/${fd}`), '') }))
    .sort((a, b) => a.fd - b.fd);
  const loops = descriptors.filter(({ link }) => link.endsWith('[eventpoll]')).map(({ fd }) => watchedBy(pid, fd));
  const sockets = new Map(listeningSockets(pid).map((socket) => [`socket:[${socket.inode}]`, socket]));
  return descriptors
    .flatMap(({ fd, link }) => {
      const socket = sockets.get(link);
      return socket ? [{ ...socket, index: loops.findIndex((watched) => watched.has(fd)) }] : [];
    })
    .sort((a, b) => a.index - b.index)
    .map(({ address, port, index }) => {
      const loop = index < 0 ? 'unknown' : index < FIRST_LOOPS ? 'main' : 'other';
      return { address, port, loop };
    });
}

/** Every listening TCP socket in the process's network, whoever owns it. */
export function listeningSockets(pid: number): { address: string; port: number; inode: string }[] {
  const rows = ['tcp', 'tcp6'].flatMap((table) => read(`/proc/${pid}/net/${table}`).split('\n'));
  return rows.flatMap((row) => {
    const [, local = '', , state, , , , , , inode = ''] = row.trim().split(/\s+/);
    const [address = '', port = ''] = local.split(':');
    return state === LISTENING ? [{ address: addressOf(address), port: Number.parseInt(port, 16), inode }] : [];
  });
}

/** The kernel prints an address as 32-bit words, each in the machine's own byte order. */
function addressOf(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  if (bytes.length === 4) return bytes.join('.');
  return new SocketAddress({ address: bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:'), family: 'ipv6' }).address;
}

function watchedBy(pid: number, epoll: number): Set<number> {
  return new Set(Array.from(read(`/proc/${pid}/fdinfo/${epoll}`).matchAll(/^tfd:\s*(\d+)/gm), ([, fd]) => Number(fd)));
}

function read(path: string): string {
  return orElse(() => readFileSync(path, 'utf8'), '');
}
