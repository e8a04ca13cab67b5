import { AsyncLocalStorage, executionAsyncId, executionAsyncResource } from 'node:async_hooks';
import type { TaskIdentity } from '../model/wait-graph.js';
import { Adopt } from './adopt.js';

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

  get current(): Task | undefined {
    const stored = this.#storage?.getStore();
    return this.#entered?.parent === (stored ?? null) ? this.#entered : stored;
  }

  /** The outermost of the entered tasks around the running code. */
  get request(): EnteredTask | undefined {
    let found: EnteredTask | undefined;
    for (let task: TaskIdentity | null | undefined = this.current; task; task = task.parent) {
      if (task instanceof EnteredTask) found = task;
    }
    return found;
  }

  /** Runs `action` as a task, which it is given so that it can note the task's promise. */
  run<Result>(name: string | null, labels: Readonly<Record<string, string>>, action: (task: Task) => Result): Result {
    const parent = this.current ?? null;
    const task: Task = { name, labels: { ...parent?.labels, ...labels }, parent, isEntered: false, rootId: null };
    return (this.#storage ??= this.#openStorage()).run(task, action, task);
  }

  /** A task that can be entered here. */
  create(name: string | (() => string | null)): Task {
    return new EnteredTask(name, this.#storage?.getStore() ?? null);
  }

  /** Makes the rest of the synchronous run the task's, and the later callbacks of its resource, such as a request's body. */
  enter(task: Task): void {
    this.#entered = task;
    if (executionAsyncId() > 0) this.passOnTo(executionAsyncResource());
  }

  /** At the start of a callback: takes up the task in which its promise or resource was made, if that was entered. */
  resume(task: Task | undefined): void {
    this.#entered = task?.isEntered ? task : undefined;
  }

  /** For a new resource that gets no trace, such as a library's AsyncResource. */
  passOnTo(resource: object, task: Task | undefined = this.#entered): void {
    if (task) TaskStamp.write(resource, task);
  }

  /** The same for a new tick, microtask or immediate that is not captured. A busy server has many. */
  passOnToStep(resource: object): void {
    if (this.#entered) new StepStamp(resource, this.#entered);
  }

  /** Takes up the task that `passOnToStep` gave the resource. Returns whether it has one. */
  resumeInStep(resource: object): boolean {
    const task = StepStamp.read(resource);
    if (task) this.#entered = task;
    return task !== undefined;
  }

  /** What `resume` does, for the callback of a resource. `traced` is the task that its trace has. */
  resumeIn(resource: object, traced: Task | undefined): void {
    this.resume(TaskStamp.read(resource) ?? traced);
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

/** The task of a request. */
export class EnteredTask implements Task {
  readonly isEntered = true;
  readonly parent: TaskIdentity | null;
  readonly rootId = null;
  /** Set for a request that asks for a dump. */
  isAsking = false;
  #name: string | (() => string | null);

  constructor(name: string | (() => string | null), parent: TaskIdentity | null) {
    this.#name = name;
    this.parent = parent;
  }

  get name(): string | null {
    return typeof this.#name === 'string' ? this.#name : this.#name();
  }

  rename(name: string): void {
    this.#name = name;
  }

  get labels(): Readonly<Record<string, string>> {
    return this.parent?.labels ?? {};
  }
}

/** Ties a task to a resource that has no trace to carry it. */
class TaskStamp extends Adopt {
  #task: Task;

  private constructor(object: object, task: Task) {
    super(object);
    this.#task = task;
  }

  static read(object: object): Task | undefined {
    return #task in object ? object.#task : undefined;
  }

  static write(object: object, task: Task): void {
    if (#task in object) object.#task = task;
    else new TaskStamp(object, task);
  }
}

/** The same for a new tick, microtask or immediate. These have few shapes, which V8 can then tune the class to. */
class StepStamp extends Adopt {
  readonly #task: Task;

  constructor(step: object, task: Task) {
    super(step);
    this.#task = task;
  }

  static read(resource: object): Task | undefined {
    return #task in resource ? resource.#task : undefined;
  }
}
