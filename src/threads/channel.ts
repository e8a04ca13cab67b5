import { EventEmitter } from 'node:events';
import type { Runtime } from 'node:inspector';
import { pause } from '../host/delays.js';

const RELEASE_MS = 100;

export interface Command {
  readonly id: number;
  readonly method: string;
  readonly params: object | undefined;
}

/** A reply, which has the `id` of its command, or an event. */
export interface Message {
  readonly id?: number;
  readonly method?: string;
  readonly params?: unknown;
  readonly result?: unknown;
  readonly error?: { readonly message: string } | null;
}

/** The other end of a channel has gone: the thread ended, or the inspector was closed. */
export class GoneError extends Error {}

/** The inspector could not carry out a command. An expression that throws is no such case. */
export class ProtocolError extends Error {}

/**
 * A conversation in the DevTools protocol with one thread, of this process or another. It emits the protocol's events.
 * The inspector interrupts whatever JavaScript the thread runs, and `Atomics.wait` too. While the thread is in native
 * code, no reply comes.
 */
export class Channel extends EventEmitter {
  readonly #write: (command: Command) => void;
  readonly #replies = new Map<number, (message: Message) => void>();
  readonly #waits = new Set<(reason: unknown) => void>();
  #failure: { readonly reason: unknown } | undefined;
  #lastId = 0;

  constructor(write: (command: Command) => void) {
    super();
    this.#write = write;
  }

  /** Sends a command, and returns its result. After a failure it sends nothing. */
  async post<Result>(method: string, params?: object): Promise<Result> {
    if (this.#failure) throw this.#failure.reason;
    // A thread's own session replies before `send` returns.
    const reply = new Promise<Message>((resolve) => this.#replies.set(this.#lastId + 1, resolve));
    this.send(method, params);
    const { result, error } = await this.during(reply);
    if (error) throw new ProtocolError(`${method} failed: ${error.message}`);
    return result as Result;
  }

  /** Sends a command and waits for nothing. It works after a failure too, to undo what was done. */
  send(method: string, params?: object): void {
    this.#write({ id: ++this.#lastId, method, params });
  }

  /**
   * Sends a command that may let a worker end, and gives it time to. Node aborts when a message reaches a worker whose
   * inspector is being freed, and one that comes right behind such a command often would.
   */
  async release(method: 'Debugger.resume' | 'Runtime.terminateExecution'): Promise<void> {
    this.send(method);
    await pause(RELEASE_MS);
  }

  /** The value of an expression, which must be plain data. */
  async evaluate<Value>(expression: string, options?: Partial<Runtime.EvaluateParameterType>): Promise<Value> {
    const params = { expression, silent: true, returnByValue: true, ...options };
    const { result, exceptionDetails } = await this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', params);
    if (exceptionDetails) throw new Error((result.description ?? String(result.value)).split('\n')[0]);
    return result.value as Value;
  }

  /** Waits for the work, unless the channel fails first. */
  during<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#failure) reject(this.#failure.reason);
      else this.#waits.add(reject);
      work.finally(() => this.#waits.delete(reject)).then(resolve, reject);
    });
  }

  receive(message: Message): void {
    if (message.id === undefined) return void this.emit(message.method ?? '', message.params);
    this.#replies.get(message.id)?.(message);
    this.#replies.delete(message.id);
  }

  /** Ends every wait, present and future, with the reason, and emits `failed`. */
  fail(reason: unknown = new GoneError('the thread has ended')): void {
    if (this.#failure) return;
    this.#failure = { reason };
    for (const reject of this.#waits) reject(reason);
    this.#waits.clear();
    this.emit('failed', reason);
  }
}
