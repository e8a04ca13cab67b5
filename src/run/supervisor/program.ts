import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { delimiter, resolve } from 'node:path';
import { UsageError } from '../../host/command-error.js';
import { pause } from '../../host/delays.js';
import { familyOf, send } from '../../host/processes.js';
import type { RunOptions } from './options.js';

const HAS_GROUPS = process.platform !== 'win32';
const GRACE_MS = 1000;
const POLL_MS = 20;

export interface Ending {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

/** The command that is being run, with all the processes that it starts. */
export class Program {
  readonly pid: number;
  readonly ended: Promise<Ending>;
  readonly #child: ChildProcess;

  private constructor(child: ChildProcess) {
    this.#child = child;
    this.pid = child.pid!;
    this.ended = new Promise((resolve) => child.once('exit', (code, signal) => resolve({ code, signal })));
  }

  static async start(options: RunOptions, folder: string): Promise<Program> {
    const [file, ...args] = options.command;
    // In a group of its own, Ctrl-C reaches the program only after the dump, and needs no handler in it.
    const child = spawn(file, args, { stdio: 'inherit', detached: HAS_GROUPS, env: environmentOf(options, folder) });
    if (child.pid !== undefined) return new Program(child);
    const [{ code, message }] = (await once(child, 'error')) as [NodeJS.ErrnoException];
    const cause = { ENOENT: 'there is no such command', EACCES: 'it is not executable' }[code ?? ''] ?? message;
    throw new UsageError(`cannot run ${JSON.stringify(file)}: ${cause}`);
  }

  /** Signals the first process only, as `kill PID` would. */
  signal(signal: NodeJS.Signals): void {
    this.#child.kill(signal);
  }

  /** Signals the whole group, as a terminal would. */
  signalGroup(signal: NodeJS.Signals): void {
    if (HAS_GROUPS) send(-this.pid, signal);
  }

  /** Ends every process, those that left the group included. `strays` are known to be ours, whoever their parent is. */
  async end(strays: readonly number[]): Promise<void> {
    if (!HAS_GROUPS) spawnSync('taskkill', ['/pid', String(this.pid), '/t', '/f']);
    let family = familyOf([this.pid, ...strays]);
    for (const pid of family) send(pid, 'SIGTERM');
    for (let waited = 0; family.length > 0 && waited < 2 * GRACE_MS; waited += POLL_MS) {
      if (waited >= GRACE_MS) for (const pid of family) send(pid, 'SIGKILL');
      await pause(POLL_MS);
      family = familyOf([this.pid, ...family]);
    }
    this.signalGroup('SIGKILL');
    await this.ended;
  }
}

function environmentOf({ mode, contents, glue, nodeOptions }: RunOptions, folder: string): NodeJS.ProcessEnv {
  return {
    ...process.env,
    NODE_OPTIONS: nodeOptions,
    TASKSCOPE_RUN: folder,
    TASKSCOPE_MODE: mode,
    TASKSCOPE_GLUE: glue.map((file) => resolve(file)).join(delimiter) || undefined,
    TASKSCOPE_DEEP: contents.deep ? '1' : undefined,
    TASKSCOPE_LOCALS: contents.locals ? '1' : undefined,
    TASKSCOPE_ALL: contents.all ? '1' : undefined,
  };
}
