import type { NodeWorker } from 'node:inspector';
import { within } from '../host/delays.js';
import { OWN_THREAD } from '../host/own-thread.js';
import { Channel, GoneError, ProtocolError, type Message } from './channel.js';

/**
 * Node runs no script in a thread that it is stopping: it returns nothing, or breaks the evaluation off. The test loads
 * no module, since the thread may be starting, and so gives null where `vm` is not loaded.
 */
const IS_STOPPING = `globalThis.process?.moduleLoadList?.includes('NativeModule vm')
  ? new (process.getBuiltinModule('node:vm').Script)('1').runInThisContext() === undefined : null`;
/** V8's words for an evaluation that a termination has landed in, and for one in a thread that is being freed. */
const [TERMINATED, FREED] = [/Execution was terminated$/, /^illegal access$/];
/** One evaluation that is broken off proves nothing: it may have met the time limit of a `vm` script. */
const BREAKS_UNTIL_STOPPING = 3;
/**
 * Before V8 12, a termination that lands in an evaluation stays on record. A worker in `Atomics.wait` then sleeps on,
 * and the process aborts at the next try to end it. An evaluation that has a time limit wipes the record as it ends.
 * During a pause none is needed, since terminations are put off.
 */
const KEEPS_TERMINATIONS = `parseInt(globalThis.process?.versions?.v8) < 12`;
const TIME_LIMIT_MS = 3_600_000;
const LEAVING_MS = 1000;

/** One of the program's workers, which may end at any moment. Its channel goes through the main thread's. */
export class WorkerThread {
  readonly threadId: number;
  readonly channel: Channel;
  readonly #detach: () => void;

  constructor(threadId: number, main: Channel, sessionId: string, keepsTerminations: boolean) {
    this.threadId = threadId;
    let isPaused = false;
    this.channel = new Channel(({ id, method, params }) => {
      const limit = keepsTerminations && !isPaused && method === 'Runtime.evaluate' && { timeout: TIME_LIMIT_MS };
      const message = JSON.stringify({ id, method, params: { ...params, ...limit } });
      main.send('NodeWorker.sendMessageToWorker', { sessionId, message });
      if (method === 'Debugger.disable') isPaused = false;
    });
    this.channel.on('Debugger.paused', () => (isPaused = true)).on('Debugger.resumed', () => (isPaused = false));
    this.#detach = () => main.send('NodeWorker.detach', { sessionId });
  }

  /** What the work gives, or undefined if it fails because the worker ends. That can show as any error at all. */
  async unlessEnded<Result>(work: Promise<Result>): Promise<Result | undefined> {
    try {
      return await work;
    } catch (error) {
      if (await this.#ends(error)) return undefined;
      throw error;
    }
  }

  /** Makes sure that a worker which was told to end does. It stays pending while the worker is in native code. */
  async leave(): Promise<void> {
    await this.#ends();
    this.detach();
  }

  /** Node keeps a worker's session, and any pause that it made, after the main thread's session has ended. */
  detach(): void {
    this.#detach();
    this.channel.fail();
  }

  async #ends(failure?: unknown): Promise<boolean> {
    for (let breaks = 0; breaks < BREAKS_UNTIL_STOPPING; breaks++) {
      try {
        // Without `vm`, a termination has no other source.
        if ((await this.channel.evaluate<boolean | null>(IS_STOPPING)) ?? says(failure, TERMINATED)) break;
        return false;
      } catch (error) {
        if (!(error instanceof ProtocolError)) return error instanceof GoneError || says(error, FREED);
        failure = error;
      }
    }
    // A termination that lands in an evaluation ends only that, and the code below it would run on for ever.
    await this.channel.release('Runtime.terminateExecution');
    this.detach();
    return true;
  }
}

/** The workers that the program has now, at any depth. Each is to be left or detached. */
export async function workersOf(main: Channel): Promise<WorkerThread[]> {
  const keepsTerminations = await main.evaluate<boolean>(KEEPS_TERMINATIONS);
  const sessions = new Map<string, WorkerThread>();
  let isListed = false;
  main.on('NodeWorker.attachedToWorker', ({ sessionId, workerInfo }: NodeWorker.AttachedToWorkerEventDataType) => {
    const [, id, name] = /^\[worker (\d+)\] ?(.*)/i.exec(workerInfo.title) ?? [];
    const worker = new WorkerThread(Number(id ?? workerInfo.workerId), main, sessionId, keepsTerminations);
    if (isListed || name === OWN_THREAD) worker.detach();
    else sessions.set(sessionId, worker);
  });
  main.on('NodeWorker.receivedMessageFromWorker', (event: NodeWorker.ReceivedMessageFromWorkerEventDataType) => {
    sessions.get(event.sessionId)?.channel.receive(JSON.parse(event.message) as Message);
  });
  // Node drops a message to a worker that has ended, with no error.
  main.on('NodeWorker.detachedFromWorker', ({ sessionId }: NodeWorker.DetachedFromWorkerEventDataType) => {
    sessions.get(sessionId)?.channel.fail();
  });
  main.on('failed', (reason: unknown) => {
    for (const { channel } of sessions.values()) channel.fail(reason);
  });
  await main.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  isListed = true;
  main.send('NodeWorker.disable');
  return [...sessions.values()];
}

/** Leaves each worker, and does not wait long for one that is in native code. */
export async function leaveAll(workers: readonly WorkerThread[]): Promise<void> {
  await within(LEAVING_MS, Promise.all(workers.map((worker) => worker.leave())));
}

function says(error: unknown, words: RegExp): boolean {
  return error instanceof Error && words.test(error.message);
}
