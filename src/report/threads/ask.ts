import type { Dump } from '../../model/dump.js';
import type { DumpRequest } from '../../model/options.js';
import { silentDump, unknownDump } from '../blank-dump.js';
import { unpack } from '../packing.js';
import { LATE, pause, within } from '../waiting.js';
import type { Reply } from './answer.js';
import { callShared, OPEN_TO_QUESTIONS } from './expressions.js';
import { ENDED, type Thread } from './sessions.js';

const POLL_MS = 25;
/** How long a thread may take to show a first sign of life. */
export const SILENCE_MS = 3000;
/** How long it may take after each reply. No interrupt reaches a collection, or a read of the heap. */
const PATIENCE_MS = { waiting: 15_000, working: 600_000 };
/** A thread that is still starting can't load a module yet. */
const MAX_ATTEMPTS = 200;

/** The dumps of those threads that don't end first, by `threadId`. */
export async function askThreads(threads: readonly Thread[], request: DumpRequest): Promise<Dump[]> {
  const dumps = await Promise.all(threads.map((thread) => askThread(thread, request)));
  return dumps.filter((dump) => dump !== undefined).toSorted((a, b) => a.process.threadId - b.process.threadId);
}

/** The dump of another thread, or one that says why there is none. Undefined if the thread ends first. */
async function askThread(thread: Thread, request: DumpRequest): Promise<Dump | undefined> {
  const about = { threadId: thread.threadId, reason: request.reason };
  const question = callShared('answer', 'poll', crypto.randomUUID(), request);
  let limit = SILENCE_MS;
  let cause = 'it is held in the module loader';
  for (let attempts = 0; attempts < MAX_ATTEMPTS; await pause(POLL_MS)) {
    try {
      const reply = await within(limit, thread.evaluate<Reply | undefined>(`${question} ?? ${OPEN_TO_QUESTIONS}`));
      if (reply === ENDED) return undefined;
      if (reply === LATE) return silentDump(about);
      if (reply === undefined) attempts++;
      else if (reply.state === 'done') return unpack(reply.packed);
      else if (reply.state === 'failed') return unknownDump(about, reply.cause);
      else limit = PATIENCE_MS[request.deep ? 'working' : reply.state];
    } catch (error) {
      attempts++;
      cause = (error as Error).message;
    }
  }
  return unknownDump(about, cause);
}
