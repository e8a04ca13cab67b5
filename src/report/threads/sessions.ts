import type { Runtime, Session } from 'node:inspector';
import { isMainThread } from 'node:worker_threads';
import { OWN_THREAD } from '../own-thread.js';
import { pause } from '../waiting.js';

/** Another thread of this process. The inspector interrupts whatever JavaScript it runs, and `Atomics.wait` too. */
export interface Thread {
  readonly threadId: number;
  /** Gives the expression's value, or `ENDED`. While the thread is in native code, it stays pending. */
  evaluate<Value>(expression: string): Promise<Value | typeof ENDED>;
}

export const ENDED = Symbol('the thread has ended');
const CLOSING_MS = 50;

/** An in-process inspector session with the main thread, and through it with every worker. It opens no port. */
export class ThreadSessions {
  readonly main: Thread;
  /** The program's workers, at any depth. It is filled by `findWorkers`. */
  readonly workers: Thread[] = [];
  readonly #session: Session;
  readonly #replies = new Map<number, { sessionId: string; settle(reply: Reply | typeof ENDED): void }>();
  /** Node drops a message to a worker that has ended, with no error. */
  readonly #ended = new Set<string>();
  #lastId = 0;

  /** Throws where the inspector is denied or not built in. */
  constructor() {
    const session = (this.#session = new (process.getBuiltinModule('node:inspector').Session)());
    if (isMainThread) session.connect();
    else session.connectToMainThread();
    this.main = threadOf(0, (params) => {
      return new Promise((settle) =>
        session.post('Runtime.evaluate', params, (error, result) => settle({ error, result })),
      );
    });
  }

  /** Settles once the main thread has listed its workers. */
  findWorkers(): Promise<void> {
    const session = this.#session;
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      const [, id, name] = /^\[worker (\d+)\] ?(.*)/.exec(workerInfo.title) ?? [];
      if (id === undefined || name === OWN_THREAD) return;
      this.workers.push(threadOf(Number(id), (params) => this.#send(sessionId, params)));
    });
    session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
      const reply = JSON.parse(params.message) as Reply & { id: number };
      this.#replies.get(reply.id)?.settle(reply);
      this.#replies.delete(reply.id);
    });
    session.on('NodeWorker.detachedFromWorker', ({ params }) => {
      this.#ended.add(params.sessionId);
      for (const waiter of this.#replies.values()) if (waiter.sessionId === params.sessionId) waiter.settle(ENDED);
    });
    return new Promise((resolve) =>
      session.post('NodeWorker.enable', { waitForDebuggerOnStart: false }, () => resolve()),
    );
  }

  /**
   * The main thread frees the session a moment later, and tells this thread so. Node aborts if this one is ending just
   * then, as a worker that only came to take a dump would be.
   */
  async close(): Promise<void> {
    this.#session.disconnect();
    if (!isMainThread) await pause(CLOSING_MS);
  }

  #send(sessionId: string, params: object): Promise<Reply | typeof ENDED> {
    if (this.#ended.has(sessionId)) return Promise.resolve(ENDED);
    const id = ++this.#lastId;
    const message = JSON.stringify({ id, method: 'Runtime.evaluate', params });
    return new Promise((settle) => {
      this.#replies.set(id, { sessionId, settle });
      this.#session.post('NodeWorker.sendMessageToWorker', { sessionId, message }, (error) => error && settle(ENDED));
    });
  }
}

interface Reply {
  readonly error?: { readonly message: string } | null;
  readonly result?: Runtime.EvaluateReturnType;
}

function threadOf(
  threadId: number,
  send: (params: Runtime.EvaluateParameterType) => Promise<Reply | typeof ENDED>,
): Thread {
  return {
    threadId,
    async evaluate<Value>(expression: string) {
      const reply = await send({ expression, silent: true, returnByValue: true });
      if (reply === ENDED) return ENDED;
      const problem = reply.error?.message ?? reply.result?.exceptionDetails?.exception?.description;
      if (problem !== undefined) throw new Error(problem.split('\n')[0]);
      return reply.result?.result.value as Value;
    },
  };
}
