import { isMainThread, threadId } from 'node:worker_threads';
import { takeDump } from '../../api/snapshot.js';
import type { Dump } from '../../model/dump.js';
import type { DumpRequest } from '../../model/options.js';
import { silentDump } from '../blank-dump.js';
import { nestThreads } from '../nest-threads.js';
import { relevantThreads } from '../relevance.js';
import { LATE, within } from '../waiting.js';
import { askThreads, SILENCE_MS } from './ask.js';
import { sendEnvoy } from './send-envoy.js';
import { ThreadSessions } from './sessions.js';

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
  let sessions: ThreadSessions;
  try {
    sessions = new ThreadSessions();
  } catch (error) {
    const note = `Other threads and a blocked event loop can't be read without the inspector: ${(error as Error).message}`;
    if (isOwnThread) throw error;
    return own.map((dump) => ({ ...dump, notes: [...(dump.notes ?? []), note] }));
  }
  try {
    // The way to the workers leads through the main thread.
    if ((await within(SILENCE_MS, sessions.findWorkers())) === LATE) return [...own, silentDump(request)];
    const others = [sessions.main, ...sessions.workers].filter((thread) => thread.threadId !== threadId);
    return [...own, ...(await askThreads(others, request))];
  } finally {
    await sessions.close();
  }
}
