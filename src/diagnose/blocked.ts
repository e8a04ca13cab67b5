import type { Finding } from '../model/dump.js';
import type { Prospects } from './liveness.js';
import { routeOf, telling } from './words.js';

/** The finding for synchronous code that holds the event loop. */
export function blocked({ tasks }: Prospects, folder: string | null): Finding[] {
  const stack = tasks.find(({ isBlocking }) => isBlocking)?.stack;
  if (!stack) return [];
  const where = telling(stack.frames).length > 0 ? routeOf([stack], folder) : 'native code, or code that did not stop';
  const message = `${where}\nSynchronous code holds the event loop, so no other task can go on.`;
  return [{ kind: 'blocked', message, stackIds: [stack.id] }];
}
