import type { Dump } from '../../model/dump.js';
import type { DumpRequest } from '../../model/options.js';
import { now } from '../../track/clock.js';
import { blankDump } from '../blank-dump.js';
import { LATE, pause, within } from '../waiting.js';
import { callExpression } from './call-expression.js';
import { ENDED, type Thread } from './sessions.js';

const POLL_MS = 25;
/** How long a thread may take to show a sign of life. */
export const SILENCE_MS = 3000;
/** How long it may then take over its dump. */
const DUMP_MS = 10 * 60_000;
const MAX_FAILURES = 20;

const ANSWER = new URL('answer.js', import.meta.url);

/** The dump of another thread, or one that says why there is none. Undefined if the thread ends first. */
export async function askThread(thread: Thread, request: DumpRequest): Promise<Dump | undefined> {
  const { threadId } = thread;
  const expression = callExpression(ANSWER, 'poll', `${now()}-${Math.random()}`, request);
  const failed = (cause: string): Dump =>
    blankDump({ threadId, reason: request.reason }, `${nameOf(threadId)} could not take its dump: ${cause}`);

  for (let limit = SILENCE_MS, failures = 0; ; await pause(POLL_MS)) {
    try {
      const reply = await within(limit, thread.evaluate(expression));
      if (reply === ENDED) return undefined;
      if (reply === LATE) return silentDump(threadId, request);
      limit = DUMP_MS;
      if (typeof reply !== 'string') continue;
      const dump = JSON.parse(reply) as Dump | { failure: string };
      return 'failure' in dump ? failed(dump.failure) : dump;
    } catch (error) {
      // A thread that is still starting can't load a module yet.
      if (++failures > MAX_FAILURES) return failed((error as Error).message);
    }
  }
}

/** What is known of a thread that no interrupt reaches. */
export function silentDump(threadId: number, { reason }: DumpRequest): Dump {
  const note =
    `${nameOf(threadId)} did not answer, so its tasks are unknown. It is held in native code: ` +
    'look for a synchronous call such as execSync, a read of a pipe, or an add-on.';
  return blankDump({ threadId, reason }, note);
}

function nameOf(threadId: number): string {
  return threadId === 0 ? 'The main thread' : `Thread ${threadId}`;
}
