import { AsyncLocalStorage, executionAsyncId, executionAsyncResource } from 'node:async_hooks';
import type { TaskIdentity } from '../model/wait-graph.js';

/** A {@link TaskIdentity} as the tracker keeps it. */
export interface Task extends TaskIdentity {
  /** Whether glue entered it, as opposed to a call of `task()`. */
  readonly isEntered: boolean;
  rootId: number | null;
}

/** Carries the names and labels of tasks. AsyncLocalStorage costs nothing until the first task is named. */
export class Tasks {
  #storage: AsyncLocalStorage<Task> | undefined;
  /** What the storage puts on each promise, which before Node 24 is three symbols. */
  #symbols: readonly symbol[] = [];
  /** It travels with the traces, because AsyncLocalStorage would slow every request down, captured or not. */
  #entered: Task | undefined;
  readonly #enteredIn = new WeakMap<object, Task>();

  get current(): Task | undefined {
    const stored = this.#storage?.getStore();
    return this.#entered?.parent === (stored ?? null) ? this.#entered : stored;
  }

  /** Runs `action` as a task, which it is given so that it can note the task's promise. */
  run<Result>(name: string | null, labels: Readonly<Record<string, string>>, action: (task: Task) => Result): Result {
    const parent = this.current ?? null;
    const task: Task = { name, labels: { ...parent?.labels, ...labels }, parent, isEntered: false, rootId: null };
    return (this.#storage ??= this.#openStorage()).run(task, action, task);
  }

  /** Makes the rest of the synchronous run a task, and the later callbacks of its resource, such as a request's body. */
  enter(name: string | (() => string | null)): void {
    this.#entered = new EnteredTask(name, this.#storage?.getStore() ?? null);
    if (executionAsyncId() > 0) this.passOnTo(executionAsyncResource());
  }

  /** Undoes `enter`, so that a connection's next request does not take the name of its last. */
  leave(): void {
    if (this.#entered) this.#enteredIn.delete(executionAsyncResource());
    this.#entered = undefined;
  }

  /** At the start of a callback: takes up the task in which its promise or resource was made, if that was entered. */
  resume(task: Task | undefined): void {
    this.#entered = task?.isEntered ? task : undefined;
  }

  /** For a new resource that gets no trace, such as a library's AsyncResource. */
  passOnTo(resource: object): void {
    if (this.#entered) this.#enteredIn.set(resource, this.#entered);
  }

  /** What `resume` does, for the callback of a resource that has no trace. */
  resumeIn(resource: object): void {
    this.#entered = this.#enteredIn.get(resource);
  }

  /** Gives a new promise our storage's symbols before Node does, so that deep equality and `util.inspect` pass over them. */
  hideSymbols(promise: object): void {
    for (const symbol of this.#symbols) Reflect.defineProperty(promise, symbol, { writable: true, configurable: true });
  }

  #openStorage(): AsyncLocalStorage<Task> {
    const symbolsOfPromise = (): symbol[] => Object.getOwnPropertySymbols((async () => {})());
    const storage = new AsyncLocalStorage<Task>();
    const theirs = symbolsOfPromise();
    this.#symbols = storage.run({} as Task, symbolsOfPromise).filter((symbol) => !theirs.includes(symbol));
    return storage;
  }

  stop(): void {
    this.#storage?.disable();
    this.#storage = this.#entered = undefined;
  }
}

class EnteredTask implements Task {
  readonly isEntered = true;
  readonly parent: TaskIdentity | null;
  readonly rootId = null;
  readonly #name: string | (() => string | null);

  constructor(name: string | (() => string | null), parent: TaskIdentity | null) {
    this.#name = name;
    this.parent = parent;
  }

  get name(): string | null {
    return typeof this.#name === 'string' ? this.#name : this.#name();
  }

  get labels(): Readonly<Record<string, string>> {
    return this.parent?.labels ?? {};
  }
}
