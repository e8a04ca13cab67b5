import { readFileSync } from 'node:fs';
import { descriptorsOf, socketsOf, type Socket } from '../../host/sockets.js';
import { orElse } from '../../model/or-else.js';
import type { Listener } from './target.js';

/** Node makes two event loops for its platform, and then the main one. */
const FIRST_LOOPS = 3;

/** The listening sockets that the process has open, those of its oldest event loops first. */
export function listenersOf(pid: number): Listener[] {
  const descriptors = [...descriptorsOf(pid)];
  const loops = descriptors.filter(([, link]) => link.endsWith('[eventpoll]')).map(([fd]) => watchedBy(pid, fd));
  const sockets = new Map(listeningSockets(pid).map(({ link, local }) => [link, local]));
  return descriptors
    .flatMap(([fd, link]) => {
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
export function listeningSockets(pid: number): Socket[] {
  return socketsOf(pid, 'tcp').filter(({ isListening }) => isListening);
}

function watchedBy(pid: number, epoll: number): Set<number> {
  const info = orElse(() => readFileSync(`/proc/${pid}/fdinfo/${epoll}`, 'utf8'), '');
  return new Set(Array.from(info.matchAll(/^tfd:\s*(\d+)/gm), ([, fd]) => Number(fd)));
}
