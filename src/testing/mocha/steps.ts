import { dropOwnFrames, setMessage, type Failure } from '../errors.js';
import { limitOf, Step, type Callback } from '../step.js';
import type { TestFile } from '../test-file.js';
import type { MochaClass, Runnable } from './internals.js';

const HOOK_TYPES: Readonly<Record<string, string>> = {
  'before all': 'before',
  'after all': 'after',
  'before each': 'beforeEach',
  'after each': 'afterEach',
};

/** Runs Mocha's tests and hooks as steps of the current file, and explains those that time out. */
export function extendRunnables({ Runnable, Runner }: MochaClass, current: { readonly file: TestFile }): void {
  const running = new WeakMap<Runnable, Step>();
  const messages = new WeakMap<object, string>();
  const { prototype } = Runnable;
  const original = Object.create(null, Object.getOwnPropertyDescriptors(prototype)) as Runnable;

  prototype.run = function (callback) {
    const { fn } = this;
    if (typeof fn !== 'function') return original.run.call(this, callback);
    const { file } = current;
    const step = stepOf(this);
    const takesDone = Boolean(this.async);
    const apply = (_: Callback, receiver: unknown, args: unknown[]): unknown => {
      this.fn = fn;
      running.set(this, file.begin(step));
      return takesDone ? step.runWithDone(fn, receiver, args) : step.run(fn.bind(receiver));
    };
    // Mocha calls it at once, or not at all for a test that is pending.
    this.fn = new Proxy(fn, { apply });
    return original.run.call(this, (error) => {
      this.fn = fn;
      running.delete(this);
      if (isTimeout(error)) messages.set(error, file.explain(error.message, [step]));
      file.end(step);
      callback(error);
    });
  };
  prototype.timeout = function (...ms) {
    const result = original.timeout.apply(this, ms);
    if (ms.length > 0) restart(this);
    return result;
  };
  prototype.resetTimeout = function () {
    restart(this);
    return original.resetTimeout.call(this);
  };
  const restart = (runnable: Runnable): void => {
    const step = running.get(runnable);
    if (!step) return;
    step.limitMs = limitOf(runnable.timeout() as number);
    current.file.begin(step);
  };

  // Only now, for Mocha has filtered the lines of the stack, and would have taken some of the tree's.
  const emit = Reflect.get(Runner.prototype, 'emit');
  Runner.prototype.emit = function (event: string | symbol, ...args: unknown[]) {
    const error = args[1] as Failure;
    if (event === 'fail') dropOwnFrames(error);
    const message = event === 'fail' ? messages.get(error) : undefined;
    if (message !== undefined) setMessage(error, message);
    return emit.call(this, event, ...args);
  };
}

function stepOf(runnable: Runnable): Step {
  const { type, parent, ctx, originalTitle, title } = runnable;
  const options = { limitMs: runnable.timeout() as number, file: runnable.file ?? parent?.file };
  if (type !== 'hook') return Step.ofTest(runnable.fullTitle(), options);
  const hookType = HOOK_TYPES[/^"(.*?)"/.exec(originalTitle ?? title)?.[1] ?? ''] ?? 'root';
  const owner = hookType.endsWith('Each') ? ctx?.currentTest : parent;
  return Step.ofHook(hookType, owner?.fullTitle() ?? '', options);
}

function isTimeout(error: unknown): error is Failure {
  return (error as { code?: unknown } | null | undefined)?.code === 'ERR_MOCHA_TIMEOUT';
}
