import { closeSync, openSync, readdirSync, readFileSync, readlinkSync, readSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { ageOf } from '../../heap/memory/process/clock.js';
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

const programs = new Map<string, boolean>();

/** Reads `/proc`. Throws unless the process is one of Node's. */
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
  // This throws unless the process exists.
  read('status');
  if (!isAlive(pid)) throw new CommandError(`process ${pid} has ended`);
  if (status('Tgid') !== String(pid)) throw new CommandError(`${pid} is a thread of process ${status('Tgid')}`);
  const program = readlinkSync(`/proc/${pid}/exe`);
  if (!/\/libnode\.so/.test(read('maps')) && !isNode(`/proc/${pid}/exe`)) {
    throw new NotNodeError(`process ${pid} is not Node but ${basename(program)}, so it was left alone`);
  }
  const nodeOptions = /(?:^|\0)NODE_OPTIONS=([^\0]*)/.exec(read('environ'))?.[1];
  return {
    pid,
    ownPid: Number(status('NSpid').split(/\s+/).at(-1) || pid),
    launch: { args: read('cmdline').split('\0').slice(1), nodeOptions, cwd: `/proc/${pid}/cwd` },
    isClusterWorker: /(?:^|\0)NODE_UNIQUE_ID=/.test(read('environ')),
    residentBytes: Number.parseInt(status('VmRSS'), 10) * 1024,
    ageMs: ageOf(pid),
    isStopped: /^t/i.test(status('State')),
    whyNoAnswer: whyNoAnswer(pid),
    root: shares(pid, 'mnt') ? undefined : `/proc/${pid}/root`,
    catchesSignal: () => (BigInt(`0x0${status('SigCgt')}`) & SIGUSR1_BIT) !== 0n,
    isAlive: () => isAlive(pid),
    isRunning: () => threadsOf(pid).some((thread) => statusOf(thread, 'State').startsWith('R')),
    listeners: (child) => listenersOf(child ?? pid),
    inspectorIds: () => inspectorIdsOf(pid),
    isTaken: (port) => listeningSockets(pid).some(({ local }) => local.port === port),
  };
}

function whyNoAnswer(pid: number): string | undefined {
  const state = statusOf(pid, 'State');
  if (state.startsWith('t')) return `process ${pid} is stopped by a tracer, and can't answer`;
  if (state.startsWith('T'))
    return `process ${pid} is stopped, and can't answer. Let it go on first: kill -CONT ${pid}`;
  if (shares(pid, 'net')) return undefined;
  const advice = `Run taskscope in its container, or under: nsenter --target ${pid} --net`;
  return `process ${pid} has a network of its own, so its inspector is out of reach. ${advice}`;
}

function shares(pid: number, namespace: string): boolean {
  return readlinkSync(`/proc/${pid}/ns/${namespace}`) === readlinkSync(`/proc/self/ns/${namespace}`);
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

/** Many processes run one program, and a list of them all would search it for each. */
function isNode(program: string): boolean {
  const { dev, ino } = statSync(program);
  const key = `${dev} ${ino}`;
  if (!programs.has(key)) programs.set(key, hasText(program, NODE_SYMBOL));
  return programs.get(key)!;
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
