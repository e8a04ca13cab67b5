import { tasksOf } from '../diagnose/findings.js';
import type { Cause } from '../model/cause.js';
import type { ThreadDump } from '../model/thread-dump.js';
import type { Parked } from '../model/thread-facts.js';
import type { Waiting } from '../model/waiting.js';

interface Thread {
  readonly threadId: number;
  readonly tasks: readonly Waiting[];
}

/** Adds to each thread's facts what only the others can tell. `dumps` has every thread that is running. */
export function linkThreads(dumps: readonly ThreadDump[]): ThreadDump[] {
  const threads = dumps.map((dump): Thread => ({ threadId: dump.process.threadId, tasks: tasksOf(dump) }));
  const ports = threads.flatMap((thread) => thread.tasks.filter(({ port }) => port).map((task) => ({ thread, task })));
  const isWhole = dumps.every(({ unreadThreads }) => !unreadThreads);
  return dumps.map((dump, index) => {
    if (!dump.facts) return dump;
    const thread = threads[index]!;
    const tasks = thread.tasks.map((task) => {
      if (task.parked) return { ...task, cause: wakersOf(task.parked, thread, threads) };
      return task.port && task.stack.frames.length > 0 && isWhole ? withOtherEnd(task, thread, ports) : task;
    });
    return { ...dump, stacks: tasks.map(({ stack }) => stack), facts: tasks.map(({ stack: _, ...facts }) => facts) };
  });
}

/** A worker's `exit` and `error` events need the event loop, so its parent can't learn of them in `Atomics.wait`. */
function wakersOf({ workers, hasTimeLimit }: Parked, own: Thread, threads: readonly Thread[]): Cause | undefined {
  const gone = workers.filter((worker) => !threads.some(({ threadId }) => threadId === worker.threadId));
  const isAlone = threads.every((thread) => thread === own);
  if (gone.length === 0 && !isAlone) return undefined;
  const sentences = [
    gone.length > 0 &&
      `The ${gone[0]!.title} is not running. If it threw, the error is not printed until this thread wakes.`,
    isAlone && `There is no other thread to wake it${hasTimeLimit ? ' before its time limit, if it has one' : ''}.`,
  ];
  return { kind: 'ended-worker', waitsFor: 'another thread', why: sentences.filter(Boolean).join(' ') };
}

/**
 * Node does not tell which two ports are a pair, even in a heap snapshot. So this goes by elimination: the ports that
 * the same code listens to, but for the one that is waited on, must all be in one worker.
 */
function withOtherEnd(task: Waiting, own: Thread, ports: readonly { thread: Thread; task: Waiting }[]): Waiting {
  const others = ports.filter((each) => each.task !== task && each.task.port!.package === task.port!.package);
  const [first] = others;
  if (!first || first.thread.threadId <= own.threadId || others.some(({ thread }) => thread !== first.thread)) {
    return task;
  }
  const { threadId, tasks } = first.thread;
  const { stack } = task;
  const description = `${stack.leaf!.description}; its other end is likely in thread ${threadId}`;
  const linked = { ...task, stack: { ...stack, leaf: { ...stack.leaf!, description, threadId } } };
  const blocker = tasks.find(({ blocking }) => blocking);
  if (!blocker) return linked;
  const state = blocker.parked ? 'parked in Atomics.wait' : 'held by synchronous code';
  const why = `Its other end is likely in thread ${threadId}, which is ${state}, so the ${first.task.port!.listener} there can't run.`;
  return { ...linked, cause: { kind: 'stall', waitsFor: `the ${task.subject}`, why } };
}
