import { isMainThread, threadId } from 'node:worker_threads';
import { IS_BUNDLED } from '../engine/own-code.js';
import { LATE, within } from '../host/delays.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import type { TakeDump } from '../model/thread-dump.js';
import { askMain, askWorkers } from './ask.js';
import { askFromThread } from './ask-from-thread.js';
import { silentDump } from './blank-dump.js';
import { joinThreads } from './join-threads.js';
import { NoInspectorError, withSessions, type ThreadSessions } from './sessions.js';
import { SILENCE_MS } from './silence.js';

interface Asker {
  /** Dumps the calling thread. A thread of ours is no part of the program, and gives none. */
  readonly takeDump?: TakeDump;
  /** Set when the program has started no worker, so that none can end while the threads are listed. */
  readonly isAlone?: boolean;
}

/** One dump of the whole process, with each worker under the leaf that waits on it. */
export async function dumpProcess(request: DumpRequest, asker?: Asker): Promise<Dump> {
  return joinThreads(await dumpThreads({ ...request, factsOnly: true }, asker), request);
}

/** One dump for each thread of the program. The calling thread's comes first, and is taken at once. */
export async function dumpThreads(request: DumpRequest, { takeDump, isAlone }: Asker = {}): Promise<Dump[]> {
  const own = takeDump ? [takeDump(request)] : [];
  const alone = (note: string): Dump[] => own.map((dump) => ({ ...dump, notes: [...(dump.notes ?? []), note] }));
  if (IS_BUNDLED) return alone("Other threads can't be read from inside a bundle. Mark taskscope as external.");
  const workers = isMainThread && !isAlone ? await askFromThread(request) : undefined;
  if (workers) return [...own, ...workers];
  try {
    return [...own, ...(await withSessions((sessions) => askOthers(sessions, request)))];
  } catch (error) {
    if (!takeDump || !(error instanceof NoInspectorError)) throw error;
    return alone(`Other threads and a blocked event loop can't be read without the inspector: ${error.message}`);
  }
}

async function askOthers(sessions: ThreadSessions, request: DumpRequest): Promise<Dump[]> {
  // The way to the workers leads through the main thread.
  const workers = await within(SILENCE_MS, sessions.findWorkers());
  if (workers === LATE) return [silentDump(request)];
  const others = workers.filter((worker) => worker.threadId !== threadId);
  const { main } = sessions;
  return (await Promise.all([isMainThread ? [] : askMain(main, request), askWorkers(main, others, request)])).flat();
}
