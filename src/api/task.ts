import { activeTracker } from '../track/active.js';

/** What {@link task} is told of a task. */
export interface TaskOptions {
  readonly name?: string;
  /** They are added to those of the task around it, and passed on to all that it starts. */
  readonly labels?: Readonly<Record<string, string>>;
}

/**
 * Runs `action` as a named task, and returns what it returns. Without a tracker, it only runs `action`.
 *
 * @example
 * await task({ name: 'checkout', labels: { tenant } }, () => checkout(cart));
 */
export function task<Result>(nameOrOptions: string | TaskOptions, action: () => Result): Result {
  const options = typeof nameOrOptions === 'string' ? { name: nameOrOptions } : nameOrOptions;
  if (typeof options !== 'object' || options === null || typeof (options.name ?? '') !== 'string') {
    throw new TypeError('task() expects a name, or { name, labels }, as its first argument');
  }
  if (typeof action !== 'function') throw new TypeError(`task() expects a function to run, but got ${typeof action}`);
  const tracker = activeTracker();
  if (!tracker) return action();
  const labels = Object.entries<unknown>(options.labels ?? {}).map(([key, value]) => [key, String(value)] as const);
  return tracker.runTask(options.name ?? null, Object.fromEntries(labels), action);
}
