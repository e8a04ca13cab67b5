import type { NodeWorker } from 'node:inspector';
import { OWN_THREAD } from '../host/own-thread.js';
import { Channel, GoneError, ProtocolError, type Message } from './channel.js';

/**
 * Node runs no script in a thread that it is stopping: it returns nothing, or breaks the evaluation off. The test loads
 * no module, since the thread may be starting.
 */
const IS_STOPPING = `!!globalThis.process?.moduleLoadList?.includes('NativeModule vm') &&
  new (process.getBuiltinModule('node:vm').Script)('1').runInThisContext() === undefined`;
/** One evaluation that is broken off proves nothing: it may have met the time limit of a `vm` script. */
const BREAKS_UNTIL_STOPPING = 3;

/** One of the program's workers, which may end at any moment. Its channel goes through the main thread's. */
export class WorkerThread {
  readonly threadId: number;
  readonly channel: Channel;
  readonly #detach: () => void;

  constructor(threadId: number, main: Channel, sessionId: string) {
    this.threadId = threadId;
    this.channel = new Channel((command) => {
      main.send('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify(command) });
    });
    this.#detach = () => main.send('NodeWorker.detach', { sessionId });
  }

  /** What the work gives, or undefined if it fails because the worker ends. That can show as any error at all. */
  async unlessEnded<Result>(work: Promise<Result>): Promise<Result | undefined> {
    try {
      return await work;
    } catch (error) {
      if (await this.#ends()) return undefined;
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

  async #ends(): Promise<boolean> {
    for (let breaks = 0; breaks < BREAKS_UNTIL_STOPPING; breaks++) {
      try {
        if (await this.channel.evaluate<boolean>(IS_STOPPING)) break;
        return false;
      } catch (error) {
        if (!(error instanceof ProtocolError)) return error instanceof GoneError;
      }
    }
    // A termination that lands in an evaluation ends only that, and the code below it would run on for ever.
    this.channel.send('Runtime.terminateExecution');
    this.detach();
    return true;
  }
}

/** The workers that the program has now, at any depth. Each is to be left or detached. */
export async function workersOf(main: Channel): Promise<WorkerThread[]> {
  const sessions = new Map<string, WorkerThread>();
  let isListed = false;
  main.on('NodeWorker.attachedToWorker', ({ sessionId, workerInfo }: NodeWorker.AttachedToWorkerEventDataType) => {
    const [, id, name] = /^\[worker (\d+)\] ?(.*)/i.exec(workerInfo.title) ?? [];
    const worker = new WorkerThread(Number(id ?? workerInfo.workerId), main, sessionId);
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
