import { findShared } from '../engine/shared.js';
import type { Glue } from './types.js';

/** Whether the program has registered glue that passes the test, or has queued any. It loads and runs none. */
export function mayHaveGlue(test: (glue: Glue) => boolean = () => true): boolean {
  const queue: unknown = Reflect.get(globalThis, Symbol.for('taskscope.glue'));
  const registered = findShared<Set<{ readonly glue: Glue }>>('registrations') ?? [];
  return (Array.isArray(queue) && queue.length > 0) || [...registered].some(({ glue }) => test(glue));
}
