import { closeSync, openSync, readdirSync, readFileSync, readlinkSync, readSync } from 'node:fs';
import { basename } from 'node:path';
import { CommandError } from '../../host/command-error.js';
import { orElse } from '../../model/or-else.js';
import { inspectorIdsOf } from './linux-ids.js';
import { listenersOf, listeningSockets } from './linux-sockets.js';
import { noPermission, noSuchProcess, NotNodeError, type Target } from './target.js';

/** `node::Start`, which every build exports. It tells Node under any name from another program that is called node. */
const NODE_SYMBOL = '_ZN4node5Start';
const CHUNK_BYTES = 1 << 22;
const MAX_SEARCHED_BYTES = 1 << 26;
const SIGUSR1_BIT = 1n << 9n;

/** Reads `/proc`. Throws unless the process is one of Node's that can answer. */
export function linuxTarget(pid: number): Target {
  try {
    return describe(pid);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EACCES' || code === 'EPERM') throw noPermission(pid);
    throw code === 'ENOENT' || code === 'ESRCH' ? noSuchProcess(pid) : error;
  }
}

function describe(pid: number): Target {
  const read = (name: string): string => readFileSync(`/proc/${pid}/${name}`, 'utf8');
  const status = (key: string): string => statusOf(pid, key);
  if (!isAlive(pid)) throw new CommandError(`process ${pid} has ended`);
  if (status('Tgid') !== String(pid)) throw new CommandError(`${pid} is a thread of process ${status('Tgid')}`);
  const program = readlinkSync(`/proc/${pid}/exe`);
  if (!/\/libnode\.so/.test(read('maps')) && !hasText(`/proc/${pid}/exe`, NODE_SYMBOL)) {
    throw new NotNodeError(`process ${pid} is not Node but ${basename(program)}, so it was left alone`);
  }
  if (status('State').startsWith('t'))
    throw new CommandError(`process ${pid} is stopped by a tracer, and can't answer`);
  if (status('State').startsWith('T')) {
    throw new CommandError(`process ${pid} is stopped, and can't answer. Let it go on first: kill -CONT ${pid}`);
  }
  if (readlinkSync(`/proc/${pid}/ns/net`) !== readlinkSync('/proc/self/ns/net')) {
    const advice = `Run taskscope in its container, or under: nsenter --target ${pid} --net`;
    throw new CommandError(`process ${pid} has a network of its own, so its inspector is out of reach. ${advice}`);
  }
  const nodeOptions = /(?:^|\0)NODE_OPTIONS=([^\0]*)/.exec(read('environ'))?.[1];
  return {
    pid,
    ownPid: Number(status('NSpid').split(/\s+/).at(-1) || pid),
    launch: { args: read('cmdline').split('\0').slice(1), nodeOptions, cwd: `/proc/${pid}/cwd` },
    catchesSignal: () => (BigInt(`0x0${status('SigCgt')}`) & SIGUSR1_BIT) !== 0n,
    isAlive: () => isAlive(pid),
    isRunning: () => threadsOf(pid).some((thread) => statusOf(thread, 'State').startsWith('R')),
    listeners: (child) => listenersOf(child ?? pid),
    inspectorIds: () => inspectorIdsOf(pid),
    isTaken: (port) => listeningSockets(pid).some((socket) => socket.port === port),
  };
}

function isAlive(pid: number): boolean {
  return /^[^ZX]/.test(statusOf(pid, 'State'));
}

function threadsOf(pid: number): number[] {
  return orElse(() => readdirSync(`/proc/${pid}/task`), []).map(Number);
}

function statusOf(pid: number, key: string): string {
  const status = orElse(() => readFileSync(`/proc/${pid}/status`, 'utf8'), '');
  return new RegExp(`^${key}:\\s*(.*)`, 'm').exec(status)?.[1] ?? '';
}

function hasText(path: string, text: string): boolean {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  const file = openSync(path, 'r');
  try {
    for (let position = 0; position < MAX_SEARCHED_BYTES; position += CHUNK_BYTES - text.length) {
      const length = readSync(file, buffer, { position });
      if (buffer.subarray(0, length).includes(text)) return true;
      if (length < CHUNK_BYTES) break;
    }
    return false;
  } finally {
    closeSync(file);
  }
}
