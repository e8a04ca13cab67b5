import { EventEmitter } from 'node:events';
import type { Runtime } from 'node:inspector';
import { GoneError } from './errors.js';

interface Message {
  readonly id?: number;
  readonly method?: string;
  readonly params?: unknown;
  readonly result?: unknown;
  readonly error?: { readonly message: string };
}

/** A conversation in the DevTools protocol with one thread of another process. It emits the protocol's events. */
export class Channel extends EventEmitter {
  /** Rejects when the other end has gone, or the work was interrupted. It never fulfils. */
  readonly #failed: Promise<never>;
  readonly #write: (text: string) => void;
  readonly #replies = new Map<number, (message: Message) => void>();
  #fail!: (reason: unknown) => void;
  #lastId = 0;

  constructor(write: (text: string) => void) {
    super();
    this.#write = write;
    this.#failed = new Promise((_, reject) => (this.#fail = reject));
    this.#failed.catch((reason: unknown) => this.emit('failed', reason));
  }

  /** Sends a command, and returns its result. */
  async post<Result>(method: string, params?: object): Promise<Result> {
    const id = this.send(method, params);
    const { result, error } = await this.during(new Promise<Message>((resolve) => this.#replies.set(id, resolve)));
    if (error) throw new Error(`${method} failed: ${error.message}`);
    return result as Result;
  }

  /** Sends a command and waits for nothing. It works after an interruption too, to undo what was done. */
  send(method: string, params?: object): number {
    this.#write(JSON.stringify({ id: ++this.#lastId, method, params }));
    return this.#lastId;
  }

  /** The value of an expression, which must be plain data. It can call `require` for Node's own modules. */
  async evaluate<Value>(source: string): Promise<Value> {
    const params = { ...evaluation(source), returnByValue: true };
    const { result, exceptionDetails } = await this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', params);
    if (exceptionDetails) throw new Error((result.description ?? exceptionDetails.text).split('\n')[0]);
    return result.value as Value;
  }

  /** Waits for the work, unless the channel fails first. */
  during<Result>(work: Promise<Result>): Promise<Result> {
    return Promise.race([this.#failed, work]);
  }

  receive(text: string): void {
    const message = JSON.parse(text) as Message;
    if (message.id === undefined) return void this.emit(message.method ?? '', message.params);
    this.#replies.get(message.id)?.(message);
    this.#replies.delete(message.id);
  }

  /** Ends every wait, present and future, with the reason. */
  fail(reason: unknown = new GoneError()): void {
    this.#fail(reason);
  }
}

/** The parameters of `Runtime.evaluate` for an expression that can call `require` for Node's own modules. */
export function evaluation(source: string): Runtime.EvaluateParameterType {
  // The console's `require` is for versions of Node that have no `getBuiltinModule`.
  const expression = `((require) => (${source}))(globalThis.process?.getBuiltinModule ?? require)`;
  return { expression, includeCommandLineAPI: true, silent: true };
}
