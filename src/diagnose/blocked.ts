import type { Finding, StackData } from '../model/dump.js';
import type { Liveness } from './liveness.js';
import { routeOf, significantFrames } from './words.js';

const EXPLANATIONS = {
  running: 'Synchronous code holds the event loop, so no other task can go on.',
  child: 'It waits for a child process with a synchronous call, so no other task can go on.',
  'earlier-child':
    'It was held in native code, such as spawnSync. This is where it went on once its children were ended.',
};

/** One finding for each thread whose event loop is held by synchronous code. */
export function blocked({ tasks }: Liveness, folder: string | null): Finding[] {
  return tasks.flatMap(({ stack, blocking }) => (blocking ? blockedFinding(stack, blocking, folder) : []));
}

export function blockedFinding(stack: StackData, how: keyof typeof EXPLANATIONS, folder: string | null): Finding {
  const where =
    significantFrames(stack.frames).length > 0 ? routeOf([stack], folder) : 'native code, or code that did not stop';
  const message = `${how === 'earlier-child' ? 'just before ' : ''}${where}\n${EXPLANATIONS[how]}`;
  return { kind: 'blocked', message, stackIds: [stack.id] };
}
