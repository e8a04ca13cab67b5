// Runs in the thread that is asked for a dump, in the middle of whatever that thread is doing.
import { hasProgramLine, interruptedSites, isLoadingModule } from '../engine/interrupts.js';
import { shared } from '../engine/shared.js';
import type { DumpRequest } from '../model/options.js';
import type { Site } from '../model/site.js';
import type { TakeDump } from '../model/thread-dump.js';
import { isInOwnWork, ownWork } from '../track/own-work.js';
import { pack } from './packing.js';

const { MessageChannel } = process.getBuiltinModule('node:worker_threads');

/** The loop counts as blocked when it has not turned in this many polls. Each needs the thread to have run. */
const POLLS_UNTIL_BLOCKED = 12;
const POLLS_FOR_A_LINE = 24;
const POLLS_FOR_A_LOADER = 200;
const POLLS_FOR_OWN_WORK = 2400;

/** After `working`, the next reply may take as long as a dump does. */
export type Reply =
  | { readonly state: 'waiting' | 'working' }
  | { readonly state: 'done'; readonly packed: string }
  | { readonly state: 'failed'; readonly cause: string };

interface Pending {
  polls: number;
  isStarted: boolean;
  reply: Reply;
}

const questions = new Map<string, Pending>();
let takeDump: TakeDump;

/** Lets other threads reach `poll` without loading anything into this one. */
export function openToQuestions(take: TakeDump): void {
  takeDump = take;
  shared('answer', () => ({ poll }));
}

/**
 * Is called again and again with one `id`, until it is done. The dump is taken at the next turn of the event loop,
 * where the program's state is whole. If the loop does not turn, it is taken on top of the running code.
 */
function poll(id: string, request: DumpRequest): Reply {
  const pending = questions.get(id) ?? schedule(id, request);
  if (!pending.isStarted && ++pending.polls >= POLLS_UNTIL_BLOCKED) force(pending, request, interruptedSites(poll));
  if (pending.reply.state === 'done' || pending.reply.state === 'failed') questions.delete(id);
  return pending.reply;
}

function force(pending: Pending, request: DumpRequest, sites: readonly Site[]): void {
  const { polls, reply } = pending;
  // The asker hears of the long silence before it begins.
  pending.reply = { state: 'working' };
  if (reply.state !== 'working') return;
  if (isLoadingModule() && !isInOwnWork()) {
    if (polls < POLLS_FOR_A_LOADER) return;
    pending.isStarted = true;
    pending.reply = { state: 'failed', cause: 'it is held in the module loader, or in a hook of it' };
  } else if (isInOwnWork() ? polls > POLLS_FOR_OWN_WORK : hasProgramLine(sites) || polls > POLLS_FOR_A_LINE) {
    prepare(pending, { ...request, blockedAt: sites.length > 0 ? sites : undefined });
  }
}

function schedule(id: string, request: DumpRequest): Pending {
  const pending: Pending = { polls: 0, isStarted: false, reply: { state: 'waiting' } };
  questions.set(id, pending);
  ownWork(() => {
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
  pending.reply = { state: 'working' };
  try {
    const dump = ownWork(() => takeDump(request));
    pending.reply = { state: 'done', packed: pack(dump) };
  } catch (error) {
    pending.reply = { state: 'failed', cause: String(error) };
  }
}
