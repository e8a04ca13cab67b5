import { AttachError } from '../errors.js';

/** A Node process, as the operating system sees it. */
export interface Target {
  readonly pid: number;
  /** Its `process.pid`, which differs from `pid` when it is in a container. */
  readonly ownPid: number;
  /** The words of `NODE_OPTIONS` and of its command line, as far as they can be read. */
  readonly flags: readonly string[];
  /** False when SIGUSR1 would be ignored, or would end it. */
  catchesSignal(): boolean;
  isAlive(): boolean;
  /** Whether one of its threads has a processor or waits for one, where that can be told. */
  isRunning(): boolean;
  /** The TCP ports that this very process listens on. */
  listeners(): Listener[];
  /** Whether any process listens on the port, where that can be told. */
  isTaken(port: number): boolean;
}

export interface Listener {
  /** The loopback address that reaches it. Null when none does. */
  readonly host: string | null;
  readonly port: number;
  /** Which event loop serves it. The inspector has a loop of its own, as each worker does. */
  readonly loop: 'main' | 'other' | 'unknown';
}

/** The loopback address that reaches a socket which is bound to this one. */
export function loopbackFor(address: string): string | null {
  if (['0.0.0.0', '*', 'localhost'].includes(address)) return '127.0.0.1';
  if (['::', '::1'].includes(address)) return '::1';
  return /^127(\.\d+){3}$/.test(address) ? address : null;
}

/** Throws unless the process exists and may be signalled. Signal 0 is never delivered. */
export function checkReachable(pid: number): void {
  try {
    process.kill(pid, 0);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'EPERM' ? noPermission(pid) : noSuchProcess(pid);
  }
}

export function noSuchProcess(pid: number): AttachError {
  return new AttachError(`there is no process ${pid}`);
}

export function noPermission(pid: number): AttachError {
  return new AttachError(`no permission to attach to process ${pid}: run taskscope as the user that owns it`);
}

export function notNode(pid: number, program: string): AttachError {
  return new AttachError(`process ${pid} is not Node but ${program}, so it was left alone`);
}
