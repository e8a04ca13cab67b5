import type { Session } from 'node:inspector';
import { isMainThread } from 'node:worker_threads';
import { LATE, pause } from '../host/delays.js';
import { enterGate, exitCount } from '../host/exit-gate.js';
import { Channel, type Command } from './channel.js';
import { leaveAll, workersOf, type WorkerThread } from './workers.js';

const CLOSING_MS = 50;
/** A process that is still there this long after it began to exit is held up, and may be asked again. */
const EXITING_MS = 1000;

/** The inspector is denied, or not built in. */
export class NoInspectorError extends Error {}

/** An in-process inspector session with the main thread, and through it with every worker. It opens no port. */
export class ThreadSessions {
  readonly main: Channel;
  readonly #session: Session;
  #workers: readonly WorkerThread[] = [];
  #isOpen = true;

  /** Throws a `NoInspectorError`. */
  constructor() {
    try {
      this.#session = new (process.getBuiltinModule('node:inspector').Session)();
      if (isMainThread) this.#session.connect();
      else this.#session.connectToMainThread();
    } catch (cause) {
      // In the parent process of `node --test`, what Node throws is a string.
      throw new NoInspectorError(cause instanceof Error ? cause.message : String(cause), { cause });
    }
    this.main = new Channel((command) => this.#post(command));
    this.#session.on('inspectorNotification', (event) => this.main.receive(event));
  }

  /** The program's workers, once the main thread has listed them. */
  async findWorkers(): Promise<readonly WorkerThread[]> {
    return (this.#workers = await workersOf(this.main));
  }

  async leaveWorkers(): Promise<void> {
    await leaveAll(this.#workers);
  }

  close(): void {
    if (!this.#isOpen) return;
    for (const worker of this.#workers) worker.detach();
    this.main.fail();
    this.#isOpen = false;
    this.#session.disconnect();
  }

  #post({ id, method, params }: Command): void {
    if (this.#isOpen) this.#session.post(method, params, (error, result) => this.main.receive({ id, error, result }));
  }
}

/** Runs `use` with sessions that are closed afterwards. If an exit closes them and then does not come, it runs again. */
export async function withSessions<Result>(use: (sessions: ThreadSessions) => Promise<Result>): Promise<Result> {
  for (;;) {
    const result = await untilExit(use);
    if (result !== LATE) return result;
    const exits = exitCount();
    await pause(EXITING_MS);
    exitsOutlasted = exits;
  }
}

let exitsOutlasted = 0;

async function untilExit<Result>(use: (sessions: ThreadSessions) => Promise<Result>): Promise<Result | typeof LATE> {
  let sessions: ThreadSessions | undefined;
  let isCutShort = false;
  const leaveGate = enterGate(exitsOutlasted, () => {
    isCutShort = true;
    close();
  });
  if (!leaveGate) return LATE;
  let isClosed = false;
  const close = (): void => {
    if (isClosed) return;
    isClosed = true;
    sessions?.close();
    leaveGate();
  };
  try {
    const result = await use((sessions = new ThreadSessions()));
    return isCutShort ? LATE : result;
  } catch (error) {
    if (isCutShort) return LATE;
    throw error;
  } finally {
    await sessions?.leaveWorkers();
    close();
    // The main thread frees the session a moment later, and tells this thread so. Node aborts if this one is ending
    // just then, as a worker that only came to take a dump would be.
    if (!isMainThread) await pause(CLOSING_MS);
  }
}
