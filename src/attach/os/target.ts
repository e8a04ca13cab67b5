import { CommandError } from '../../host/command-error.js';

/** A Node process, as the operating system sees it. */
export interface Target {
  readonly pid: number;
  /** Its `process.pid`, which differs from `pid` when it is in a container. */
  readonly ownPid: number;
  readonly launch: Launch;
  /** These three are known on Linux. */
  readonly isClusterWorker?: boolean;
  readonly residentBytes?: number;
  readonly ageMs?: number;
  readonly isStopped: boolean;
  /** Why its inspector can't be asked, where that is known beforehand. */
  readonly whyNoAnswer: string | undefined;
  /** Where its files are, when it has a file system of its own. */
  readonly root: string | undefined;
  /** False when SIGUSR1 would be ignored, or would end it. */
  catchesSignal(): boolean;
  isAlive(): boolean;
  /** Whether one of its threads has a processor or waits for one, where that can be told. */
  isRunning(): boolean;
  /** The TCP ports that this very process listens on, or the child that is named. */
  listeners(child?: number): Listener[];
  /** What may be the id of its inspector, where its memory can be read. */
  inspectorIds(): Iterable<string>;
  /** Whether any process listens on the port, where that can be told. */
  isTaken(port: number): boolean;
}

/** How a process was started, as far as that can be read. Setting `process.title` wipes the arguments. */
export interface Launch {
  /** Without the name of the program. */
  readonly args: readonly string[];
  readonly nodeOptions: string | undefined;
  readonly cwd: string | undefined;
}

export interface Listener {
  /** The IP address that it is bound to. */
  readonly address: string;
  readonly port: number;
  /** Which event loop serves it. The inspector has a loop of its own, as each worker does. */
  readonly loop: 'main' | 'other' | 'unknown';
}

export class NotNodeError extends CommandError {}

/** The address that reaches a socket which is bound to this one: loopback, if that does. */
export function hostFor(address: string): string {
  return { '0.0.0.0': '127.0.0.1', '::': '::1' }[address] ?? address;
}

/** Throws unless the process exists and may be signalled. Signal 0 is never delivered. */
export function checkReachable(pid: number): void {
  try {
    process.kill(pid, 0);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'EPERM' ? noPermission(pid) : noSuchProcess(pid);
  }
}

export function noSuchProcess(pid: number): CommandError {
  return new CommandError(`there is no process ${pid}`);
}

export function noPermission(pid: number): CommandError {
  return new CommandError(`no permission to attach to process ${pid}: run taskscope as the user that owns it`);
}
