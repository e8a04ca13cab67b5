import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { CommandError } from '../host/command-error.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest, SnapshotOptions } from '../model/options.js';
import type { ThreadDump } from '../model/thread-dump.js';
import { GoneError, type Channel } from '../threads/channel.js';
import { joinThreads } from '../threads/join-threads.js';
import { checkCost } from './cost.js';
import { readThread, takesSnapshot, type Thread } from './dump-thread.js';
import { WorkerReading, type Maker } from './dump-workers.js';
import type { Target } from './os/target.js';
import { threadInfoOf } from './thread-info.js';
import { visit, type VisitOptions } from './visit.js';

export interface InspectorOptions extends SnapshotOptions, VisitOptions {}

/** The dump of every thread, each of which is paused in turn. Throws a `CommandError`, or the reason of `signal`. */
export async function dumpByInspector(target: Target, options: InspectorOptions): Promise<Dump> {
  return joinThreads(await askThreads(target, options), { reason: 'attach', all: options.all });
}

/** What each thread says. With `readsMemory`, a tracker may answer with its graph. */
export async function askThreads(
  target: Target,
  options: InspectorOptions,
  readsMemory = false,
): Promise<ThreadDump[]> {
  // We share the machine with a process that needs memory for its snapshot, so our young generation stays small.
  if (!readsMemory) setFlagsFromString('--semi-space-growth-factor=1');
  try {
    const makers = await visit(target, options, (main) => readThreads(target, main, options, readsMemory));
    options.signal.throwIfAborted();
    options.report('building the tree');
    return makers.map((make) => make());
  } catch (error) {
    options.signal.throwIfAborted();
    throw error instanceof GoneError ? await whyGone(target) : error;
  }
}

async function readThreads(
  target: Target,
  main: Channel,
  options: InspectorOptions,
  readsMemory: boolean,
): Promise<Maker[]> {
  const { pid } = target;
  const { deep, locals, all, force, report } = options;
  const request: DumpRequest = { reason: 'attach', deep, locals, all, readsMemory, factsOnly: true };
  const read = (thread: Thread): Promise<Maker> => {
    const { threadId } = thread.info;
    return readThread(thread, request, (status) => report(threadId ? `worker ${threadId}: ${status}` : status));
  };
  const info = await threadInfoOf(main);
  const workers = new WorkerReading(target, main);
  try {
    for (const each of [info, ...(await workers.greet(force))]) {
      if (!force && takesSnapshot(each, request)) checkCost(pid, each.heapBytes, each.freeBytes);
    }
    const make = await read({ pid, channel: main, info });
    await workers.read(read).catch((error: unknown) => {
      // The workers have ended with the process, and the main thread's dump is in hand.
      if (!(error instanceof GoneError)) throw error;
    });
    return [make, ...workers.makers];
  } finally {
    await workers.leave();
  }
}

async function whyGone(target: Target): Promise<CommandError> {
  // Its sockets close a moment before it is gone.
  for (let tries = 0; tries < 50 && target.isAlive(); tries++) await sleep(20);
  const what = target.isAlive() ? `the connection to process ${target.pid} was closed` : `process ${target.pid} ended`;
  return new CommandError(`${what} before it could be dumped`);
}
