import { types } from 'node:util';
import { task } from '../api/task.js';
import type { StackData } from '../model/dump.js';
import type { TaskIdentity } from '../model/wait-graph.js';
import { activeTracker } from '../track/active.js';

/** The label that ties a task to its step. Names can't do that, for two tests may share one. */
const LABEL = 'taskscope.step';

let lastId = 0;

/** One call of a test's function or of a hook. All that the call starts belongs to it. */
export class Step {
  readonly id = String(++lastId);
  /** The name of its task. */
  readonly name: string;
  /** Such as `test "adds"` or `beforeEach hook of "adds"`. */
  readonly title: string;
  /** Set once a failure has shown its tasks, so that they are not reported again as leaks. */
  isExplained = false;
  identity: TaskIdentity | undefined;

  private constructor(name: string, title: string) {
    this.name = name;
    this.title = title;
  }

  static ofTest(name: string): Step {
    return new Step(name, `test "${name}"`);
  }

  /** `owner` is the name of the test or suite that the hook runs for. It is empty at the top of a file. */
  static ofHook(type: string, owner: string): Step {
    return new Step(`${type} hook`, `${type} hook${owner && ` of "${owner}"`}`);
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
}

/** The stack without the label that tied it to its step. Under a heading that names `step`, without that name too. */
export function untie(stack: StackData, step?: Step): StackData {
  const { [LABEL]: _id, ...labels } = stack.labels;
  return { ...stack, labels, name: stack.name === step?.name ? null : stack.name };
}

/** The id of the step that started a task or a handle. */
export function stepIdOf(owned: Pick<StackData, 'labels'> | null): string | undefined {
  return owned?.labels[LABEL];
}

/** Whether the value is a promise that has yet to settle. */
export function isPending(value: unknown): boolean {
  return types.isPromise(value) && activeTracker()?.idOf(value) !== undefined;
}
