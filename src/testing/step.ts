import { types } from 'node:util';
import { task } from '../api/task.js';
import type { StackData } from '../model/dump.js';
import { isRunnerFile } from '../model/test-runners.js';
import type { TaskIdentity } from '../model/wait-graph.js';
import { activeTracker } from '../track/active.js';

/** The label that ties a task to its step. Names can't do that, for two tests may share one. */
const LABEL = 'taskscope.step';

let lastId = 0;

export type Callback = (this: unknown, ...args: unknown[]) => unknown;

/** What a runner knows of a step. */
export interface StepOptions {
  /** Infinity, or left out, where it has no time limit. */
  readonly limitMs?: number | undefined;
  /** Given where `limitMs` is only the runner's default. It finds the true limit, which is slow. */
  readonly findLimit?: (() => number) | undefined;
  /** The path of its test file, where one process runs several as one. */
  readonly file?: string | undefined;
}

/** One call of a test's function or of a hook. All that the call starts belongs to it. */
export class Step {
  readonly id = String(++lastId);
  /** The name of its task. */
  readonly name: string;
  /** Such as `test "adds"` or `beforeEach hook of "adds"`. */
  readonly title: string;
  readonly file: string | undefined;
  limitMs: number;
  findLimit: (() => number) | undefined;
  /** Set once a failure has shown its tasks, so that they are not reported again as leaks. */
  isExplained = false;
  /** Set once its hang has been told on stderr. */
  isTold = false;
  identity: TaskIdentity | undefined;
  /** Its function, while that has a `done` which it has yet to call. */
  owesDone: Callback | undefined;
  /** The id of the promise that stands for the call of `done`. */
  doneId: number | undefined;
  #settleDone: WeakRef<() => void> | undefined;

  private constructor(name: string, title: string, { limitMs, findLimit, file }: StepOptions) {
    this.name = name;
    this.title = title;
    this.file = file;
    this.limitMs = limitOf(limitMs);
    this.findLimit = findLimit;
  }

  static ofTest(name: string, options: StepOptions): Step {
    return new Step(name, `test "${name}"`, options);
  }

  /** `owner` is the name of the test or suite that the hook runs for. It is empty at the top of a file. */
  static ofHook(type: string, owner: string, options: StepOptions): Step {
    return new Step(`${type} hook`, `${type} hook${owner && ` of "${owner}"`}`, options);
  }

  /** Calls the test or hook. The promise that it returns is the top of the step's tree. */
  run<Result>(action: () => Result): Result {
    return task({ name: this.name, labels: { [LABEL]: this.id } }, () => {
      this.identity = activeTracker()?.currentTask();
      return action();
    });
  }

  /** Like {@link run}, for a runner that returns a promise of its own, which says nothing about the test. */
  runWrapped<Result>(action: () => Result): Result {
    return this.run(() => [action()] as const)[0];
  }

  /**
   * Like {@link run}, for a function whose last argument is the runner's `done`. A promise stands for the call of `done`,
   * and is the top of the tree. So all that can be said of a resolver is known of `done`: who has it, or that nobody does.
   */
  runWithDone(fn: Callback, receiver: unknown, args: readonly unknown[]): unknown {
    let result: unknown;
    this.owesDone = fn;
    void this.run(() => {
      const { promise, done } = this.#standInFor(args.at(-1) as Callback);
      // A heap's reader passes over a promise that nothing awaits.
      const top = (async () => await promise)();
      result = fn.apply(receiver, [...args.slice(0, -1), done]);
      return top;
    });
    return result;
  }

  /** The runner waits for the step no longer. */
  end(): void {
    this.owesDone = undefined;
    this.#settleDone?.deref()?.();
  }

  #standInFor(original: Callback): { promise: Promise<void>; done: Callback } {
    let resolve!: () => void;
    const promise = new Promise<void>((given) => (resolve = given));
    this.doneId = activeTracker()?.idOf(promise);
    this.#settleDone = new WeakRef(resolve);
    const done: Callback = (...args) => {
      this.owesDone = undefined;
      resolve();
      return original(...args);
    };
    return {
      promise,
      done: Object.defineProperty(Object.assign(done, original), 'length', { value: original.length }),
    };
  }
}

/** Every runner takes 0 for no limit. */
export function limitOf(ms: number | null | undefined): number {
  return typeof ms === 'number' && ms > 0 ? ms : Infinity;
}

/** The stack without the label that tied it to its step. Under a heading that names `step`, without that name too. */
export function untie(stack: StackData, step?: Step): StackData {
  const { [LABEL]: _id, ...labels } = stack.labels;
  // The thenable of `expect(…).resolves` is as much the runner's as its frames are.
  const frames = stack.frames.map(({ thenable, ...frame }) =>
    thenable && !isRunnerFile(thenable.file) ? { ...frame, thenable } : frame,
  );
  return { ...stack, frames, labels, name: stack.name === step?.name ? null : stack.name };
}

/** The id of the step that started a task or a handle. */
export function stepIdOf(owned: Pick<StackData, 'labels'> | null): string | undefined {
  return owned?.labels[LABEL];
}

/** Whether the value is a promise that has yet to settle. */
export function isPending(value: unknown): boolean {
  return types.isPromise(value) && activeTracker()?.idOf(value) !== undefined;
}
