// Runs in the thread that is asked for a dump, in the middle of whatever that thread is doing.
import type { DumpRequest } from '../../model/options.js';
import { isRuntimeSite } from '../../model/site.js';
import { activeTracker } from '../../track/active.js';
import { load } from '../load.js';
import { runningSites } from './running-sites.js';

const { MessageChannel } = process.getBuiltinModule('node:worker_threads');

/** The loop counts as blocked when it has not turned in this many polls. Each needs the thread to have run. */
const POLLS_UNTIL_BLOCKED = 12;
/** A loop of microtasks is often caught between two of them, where no line of the program is running. */
const POLLS_FOR_A_LINE = 24;

interface Pending {
  polls: number;
  isStarted: boolean;
  /** A `Dump`, or `{ failure }`, as JSON. */
  reply?: string;
}

const questions = new Map<string, Pending>();

/**
 * Is called again and again with one `id`, until it returns the reply. The dump is taken at the next turn of the
 * event loop, where the program's state is whole. If the loop does not turn, it is taken on top of the running code.
 */
export function poll(id: string, request: DumpRequest): string | undefined {
  const pending = questions.get(id) ?? schedule(id, request);
  if (!pending.isStarted && ++pending.polls > POLLS_UNTIL_BLOCKED) {
    const blockedAt = runningSites(poll);
    const hasLine = !blockedAt.every(isRuntimeSite);
    if (hasLine || pending.polls > POLLS_FOR_A_LINE) prepare(pending, { ...request, blockedAt });
  }
  if (pending.reply !== undefined) questions.delete(id);
  return pending.reply;
}

function schedule(id: string, request: DumpRequest): Pending {
  const pending: Pending = { polls: 0, isStarted: false };
  questions.set(id, pending);
  unseen(() => {
    // Timers and immediates are kept in lists that the interrupted code may be halfway through changing.
    const { port1, port2 } = new MessageChannel();
    port1.once('message', () => {
      port1.close();
      prepare(pending, request);
    });
    port1.unref();
    port2.postMessage(undefined);
  });
  return pending;
}

function prepare(pending: Pending, request: DumpRequest): void {
  if (pending.isStarted) return;
  pending.isStarted = true;
  try {
    pending.reply = JSON.stringify(unseen(() => load('../api/snapshot.js').takeDump(request)));
  } catch (error) {
    pending.reply = JSON.stringify({ failure: String(error) });
  }
}

/** `untracked`, without loading the tracker into a thread that has none. */
function unseen<Result>(action: () => Result): Result {
  const tracker = activeTracker();
  return tracker ? tracker.untracked(action) : action();
}
