import { AsyncLocalStorage } from 'node:async_hooks';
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

  get current(): Task | undefined {
    return this.#storage?.getStore();
  }

  /** Runs `action` as a task, which it is given so that it can note the task's promise. */
  run<Result>(name: string | null, labels: Readonly<Record<string, string>>, action: (task: Task) => Result): Result {
    const parent = this.current ?? null;
    const task: Task = { name, labels: { ...parent?.labels, ...labels }, parent, isEntered: false, rootId: null };
    return (this.#storage ??= new AsyncLocalStorage()).run(task, action, task);
  }

  /** Makes the rest of the synchronous run a task. */
  enter(name: string | (() => string | null)): void {
    // The requests of one connection are entered one after another, and not one inside another.
    const parent = (this.current?.isEntered ? this.current.parent : this.current) ?? null;
    (this.#storage ??= new AsyncLocalStorage()).enterWith(new EnteredTask(name, parent));
  }

  /** Ends a task that was entered, so that the next request of its connection does not take its name. */
  leave(): void {
    const { current } = this;
    if (current?.isEntered) this.#storage?.enterWith((current.parent ?? undefined) as Task);
  }

  stop(): void {
    this.#storage?.disable();
    this.#storage = undefined;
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
