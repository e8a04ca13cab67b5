import { LATE, pause, within } from '../host/delays.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import type { Reply } from './answer.js';
import { silentDump, unknownDump } from './blank-dump.js';
import { GoneError, type Channel } from './channel.js';
import { callShared, openExpression } from './expressions.js';
import { unpack } from './packing.js';
import { silentWorkerDump, SILENCE_MS } from './silence.js';
import type { WorkerThread } from './workers.js';

const POLL_MS = 25;
/** How long a thread may take after each reply. */
const REPLY_MS = 15_000;
/** The same for one that is at work on its dump: no interrupt reaches a collection, or a read of the heap. */
const WORKING_MS = 600_000;
/** A process that uses less of a core than this is at work on nothing. Our own polling takes about 0.03. */
const IDLE_SHARE = 0.08;
/** A thread that is still starting can't load a module yet. */
const MAX_ATTEMPTS = 200;

type State = 'unheard' | 'waiting' | 'working';
type Answer = { readonly reply?: Reply } | undefined;
type Evaluate = (expression: string) => Promise<Answer>;

/** The dump of the main thread, or one that says why there is none. */
export async function askMain(main: Channel, request: DumpRequest): Promise<Dump[]> {
  const dump = await ask(0, (expression) => main.evaluate(expression), request);
  return dump ? [dump === LATE ? silentDump({ reason: request.reason }) : dump] : [];
}

/** The same for those workers that don't end first, by `threadId`. */
export async function askWorkers(
  main: Channel,
  workers: readonly WorkerThread[],
  request: DumpRequest,
): Promise<Dump[]> {
  const asked = workers.map(async (worker) => {
    const { threadId, channel } = worker;
    const dump = await ask(threadId, (expression) => worker.unlessEnded(channel.evaluate(expression)), request);
    return dump === LATE ? silentWorkerDump(main, { threadId, reason: request.reason }) : dump;
  });
  const dumps = await Promise.all(asked);
  return dumps.filter((dump) => dump !== undefined).toSorted((a, b) => a.process.threadId - b.process.threadId);
}

/** Undefined if the thread ends first. */
async function ask(
  threadId: number,
  evaluate: Evaluate,
  request: DumpRequest,
): Promise<Dump | typeof LATE | undefined> {
  const about = { threadId, reason: request.reason };
  const question = `({ reply: ${callShared('answer', 'poll', crypto.randomUUID(), request)} ?? ${openExpression()} })`;
  let state: State = 'unheard';
  let cause = '';
  for (let attempts = 0; attempts < MAX_ATTEMPTS; await pause(POLL_MS)) {
    try {
      const answer = await inTime(evaluate(question), state);
      if (answer === undefined || answer === LATE) return answer;
      const { reply } = answer;
      if (reply === undefined) {
        attempts++;
        cause = 'it is still starting, or is held in the module loader';
      } else if (reply.state === 'done') return unpack(reply.packed);
      else if (reply.state === 'failed') return unknownDump(about, reply.cause);
      else state = request.deep ? 'working' : reply.state;
    } catch (error) {
      if (error instanceof GoneError) return undefined;
      attempts++;
      cause = (error as Error).message;
    }
  }
  return unknownDump(about, cause);
}

/** The answer, or `LATE` when it takes longer than a thread in that state may. */
async function inTime(answer: Promise<Answer>, state: State): Promise<Answer | typeof LATE> {
  if (state !== 'working') return within(state === 'unheard' ? SILENCE_MS : REPLY_MS, answer);
  // A thread may finish its dump and go into a call such as `execSync` before it is asked again. That uses no CPU.
  for (let waited = 0; waited < WORKING_MS; waited += REPLY_MS) {
    const before = process.cpuUsage();
    const result = await within(REPLY_MS, answer);
    const { user, system } = process.cpuUsage(before);
    if (result !== LATE || (user + system) / 1000 < REPLY_MS * IDLE_SHARE) return result;
  }
  return LATE;
}
