import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pauseSync } from '../host/delays.js';
import { codeOf, explained, isReaderGone } from './output-error.js';

const PAUSE_MS = 2;

/**
 * Writes to a file descriptor or a path. It is synchronous, so it works in an `exit` handler and in a worker.
 * A file is replaced whole or not at all, and only its owner can read it. A reader that has gone is no error.
 * The reader of a FIFO has `maxWaitMs` to open it, and as long each time that it is full.
 */
export function writeOutput(target: number | string, contents: string | Uint8Array, maxWaitMs = Infinity): void {
  const bytes = typeof contents === 'string' ? Buffer.from(contents) : contents;
  explaining(target, () => {
    const place = locate(target);
    if (place.type === 'descriptor') writeAll(place.fd, bytes);
    else if (place.type === 'device') writeDevice(place.path, bytes, maxWaitMs);
    else replaceFile(place.path, bytes);
  });
}

/** Throws the `OutputError` that `writeOutput` would, as far as that can be known without changing the file. */
export function checkWritable(path: string): void {
  explaining(path, () => {
    const place = locate(path);
    if (place.type === 'descriptor') fs.fstatSync(place.fd);
    // Opening a FIFO would block, and closing it would end its reader.
    else if (place.type === 'device') fs.accessSync(place.path, fs.constants.W_OK);
    else withDraft(place.path, (draft) => writeOpened(draft, 'wx', new Uint8Array()));
  });
}

/** Whether a write to the target waits for no reader. */
export function isPlainFile(target: number | string): boolean {
  return explaining(target, () => locate(target).type === 'file');
}

/** The open file descriptor that a name such as `-` or `/dev/stderr` stands for. */
export function descriptorOf(path: string): number | undefined {
  if (path === '-' || path === '/dev/stdout') return 1;
  if (path === '/dev/stderr') return 2;
  const fd = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return fd === undefined ? undefined : Number(fd);
}

type Place = { type: 'descriptor'; fd: number } | { type: 'device' | 'file'; path: string };

/** Follows links one at a time: the last may lead nowhere yet, and any may lead to `/dev/stdout`. */
function locate(target: number | string): Place {
  if (typeof target === 'number') return { type: 'descriptor', fd: target };
  const fd = descriptorOf(target);
  if (fd !== undefined) return { type: 'descriptor', fd };
  // A ring of links throws here.
  const stats = fs.statSync(target, { throwIfNoEntry: false });
  if (stats?.isDirectory() || /[\\/]$/.test(target)) throw Object.assign(new Error(), { code: 'EISDIR' });
  if (stats && !stats.isFile()) return { type: 'device', path: target };
  if (!fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) return { type: 'file', path: target };
  return locate(resolve(fs.realpathSync(dirname(target)), fs.readlinkSync(target)));
}

function replaceFile(path: string, bytes: Uint8Array): void {
  withDraft(path, (draft) => {
    writeOpened(draft, 'wx', bytes);
    try {
      fs.renameSync(draft, path);
    } catch (error) {
      // A file that is mounted into a container can be written, but not replaced.
      if (codeOf(error) !== 'EBUSY') throw error;
      writeOpened(path, 'w', bytes);
    }
  });
}

function withDraft(path: string, use: (draft: string) => void): void {
  // A rename would replace even a file that its owner has made read-only.
  if (fs.existsSync(path)) fs.accessSync(path, fs.constants.W_OK);
  // Loaded late, since most programs never write a dump and would pay for it at their start.
  const { randomBytes } = process.getBuiltinModule('node:crypto');
  const draft = join(dirname(path), `.${basename(path).slice(0, 40)}.${randomBytes(6).toString('hex')}.tmp`);
  try {
    use(draft);
  } finally {
    if (fs.existsSync(draft)) fs.unlinkSync(draft);
  }
}

function writeOpened(path: string, flags: string, bytes: Uint8Array): void {
  const fd = fs.openSync(path, flags, 0o600);
  try {
    writeAll(fd, bytes);
  } finally {
    fs.closeSync(fd);
  }
}

function writeDevice(path: string, bytes: Uint8Array, maxWaitMs: number): void {
  const isFifo = fs.statSync(path).isFIFO();
  const flags = fs.constants.O_WRONLY | (isFifo ? fs.constants.O_NONBLOCK : 0);
  const fd = retrying(isFifo ? 'ENXIO' : 'EAGAIN', maxWaitMs, () => fs.openSync(path, flags));
  try {
    writeAll(fd, bytes, maxWaitMs);
  } finally {
    fs.closeSync(fd);
  }
}

function writeAll(fd: number, bytes: Uint8Array, maxWaitMs = Infinity): void {
  try {
    // Node makes a pipe non-blocking, and has no synchronous way to wait until it has room.
    for (let offset = 0; offset < bytes.length;)
      offset += retrying('EAGAIN', maxWaitMs, () => fs.writeSync(fd, bytes, offset));
  } catch (error) {
    if (!isReaderGone(error)) throw error;
  }
}

/** Tries again for as long as the action fails with `code`, up to `maxWaitMs`. */
function retrying<Result>(code: string, maxWaitMs: number, action: () => Result): Result {
  for (let waited = 0; ; waited += PAUSE_MS) {
    try {
      return action();
    } catch (error) {
      if (codeOf(error) !== code || waited >= maxWaitMs) throw error;
      pauseSync(PAUSE_MS);
    }
  }
}

function explaining<Result>(target: number | string, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw explained(target, cause);
  }
}
