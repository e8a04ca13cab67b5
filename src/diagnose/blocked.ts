import type { Finding, StackData } from '../model/dump.js';
import type { Waiting } from '../model/waiting.js';
import type { Liveness } from './liveness.js';
import { routeOf, significantFrames } from './words.js';

type Blocking = NonNullable<Waiting['blocking']> | 'parked';

/** One finding for each thread whose event loop is held by synchronous code. `threadId` is the dump's own. */
export function blocked({ tasks }: Liveness, folder: string | null, threadId: number): Finding[] {
  return tasks.flatMap(({ stack, blocking, parked, cause }) => {
    if (!blocking) return [];
    const finding = blockedFinding(stack, parked ? 'parked' : blocking, folder, threadId);
    return cause ? { ...finding, message: `${finding.message} ${cause.why}` } : finding;
  });
}

export function blockedFinding(stack: StackData, how: Blocking, folder: string | null, threadId: number): Finding {
  const where =
    significantFrames(stack.frames).length > 0 ? routeOf([stack], folder) : 'native code, or code that did not stop';
  const message = `${how === 'earlier-child' ? 'just before ' : ''}${where}\n${explain(how, stack.threadId ?? threadId)}`;
  return { kind: 'blocked', message, stackIds: [stack.id], proved: true };
}

function explain(how: Blocking, threadId: number): string {
  const loop = threadId === 0 ? 'the event loop' : `the event loop of thread ${threadId}`;
  const others =
    threadId === 0 ? 'no other task' : `no other task of ${how === 'running' ? 'that thread' : `thread ${threadId}`}`;
  return {
    running: `Synchronous code holds ${loop}, so ${others} can go on.`,
    parked: `It is parked in Atomics.wait, so ${others} can go on.`,
    child: `It waits for a child process with a synchronous call, so ${others} can go on.`,
    'earlier-child':
      'It was held in native code, such as spawnSync. This is where it went on once its children were ended.',
  }[how];
}
