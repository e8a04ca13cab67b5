import { isMainThread, threadId } from 'node:worker_threads';
import { takeDump } from '../api/snapshot.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import { silentDump } from './blank-dump.js';
import { nestThreads } from './nest-threads.js';
import { relevantThreads } from '../output/relevance.js';
import { LATE, within } from '../host/delays.js';
import { askMain, askWorkers } from './ask.js';
import { sendEnvoy } from './ask-from-thread.js';
import { NoInspectorError, withSessions, type ThreadSessions } from './sessions.js';
import { SILENCE_MS } from './silence.js';

interface Asker {
  /** Set when the calling thread is one of ours, and so no part of the program. */
  readonly isOwnThread?: boolean;
  /** Set when the program has started no worker, so that none can end while the threads are listed. */
  readonly isAlone?: boolean;
}

/** One dump of the whole process, with each worker under the leaf that waits on it. */
export async function dumpProcess(request: DumpRequest, asker?: Asker): Promise<Dump> {
  const dumps = await dumpThreads(request, asker);
  return nestThreads(request.all ? dumps : relevantThreads(dumps));
}

/** One dump for each thread of the program. The calling thread's comes first, and is taken at once. */
export async function dumpThreads(request: DumpRequest, { isOwnThread, isAlone }: Asker = {}): Promise<Dump[]> {
  const own = isOwnThread ? [] : [takeDump(request)];
  const workers = isMainThread && !isAlone ? await sendEnvoy(request) : undefined;
  if (workers) return [...own, ...workers];
  try {
    return [...own, ...(await withSessions((sessions) => askOthers(sessions, request)))];
  } catch (error) {
    if (isOwnThread || !(error instanceof NoInspectorError)) throw error;
    const note = `Other threads and a blocked event loop can't be read without the inspector: ${error.message}`;
    return own.map((dump) => ({ ...dump, notes: [...(dump.notes ?? []), note] }));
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
