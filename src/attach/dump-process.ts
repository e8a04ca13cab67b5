import { setTimeout as sleep } from 'node:timers/promises';
import type { Dump } from '../model/dump.js';
import type { DumpRequest, SnapshotOptions } from '../model/options.js';
import { silentDump } from '../report/blank-dump.js';
import { nestThreads } from '../report/nest-threads.js';
import { relevantThreads } from '../report/relevance.js';
import { LATE } from '../report/waiting.js';
import type { Channel } from './channel.js';
import { checkCost } from './cost.js';
import { readThread, takesSnapshot, type Thread } from './dump-thread.js';
import { AttachError, GoneError } from './errors.js';
import { factsOf } from './facts.js';
import { findTarget } from './os/find.js';
import type { Target } from './os/target.js';
import { patiently } from './patience.js';
import { visit, type VisitOptions } from './visit.js';
import { workersOf } from './workers.js';

export interface AttachOptions extends SnapshotOptions, VisitOptions {
  /** Is told what is going on, in a few words. */
  readonly report: (status: string) => void;
}

/** The dump of every thread of another process. Throws an `AttachError`, or the reason of `signal`. */
export async function dumpProcess(pid: number, options: AttachOptions): Promise<Dump> {
  const target = findTarget(pid);
  options.report(`connecting to process ${pid}`);
  try {
    const makers = await visit(target, options, (main) => readThreads(target, main, options));
    options.report('building the tree');
    return nestThreads(relevantThreads(makers.map((make) => make())));
  } catch (error) {
    options.signal.throwIfAborted();
    throw error instanceof GoneError ? await whyGone(target) : error;
  }
}

async function readThreads(target: Target, main: Channel, options: AttachOptions): Promise<(() => Dump)[]> {
  const { pid } = target;
  const { deep, locals, all, force, report } = options;
  const request: DumpRequest = { reason: 'attach', deep, locals, all };
  const threads: Thread[] = [{ pid, channel: main, facts: await factsOf(main) }];
  const makers: (() => Dump)[] = [];
  const greetings = (await workersOf(main)).map(async ({ threadId, channel }) => {
    const facts = await unlessEnded(patiently(target, factsOf(channel)));
    if (facts === LATE) makers.push(() => silentDump({ pid, threadId, reason: request.reason }));
    else if (facts && !facts.isInternal) threads.push({ pid, channel, facts });
  });
  await Promise.all(greetings);

  for (const { facts } of threads) {
    if (!force && takesSnapshot(facts, request)) checkCost(pid, facts.heapBytes, facts.freeBytes);
  }
  // One at a time: each snapshot needs its memory only while it is taken.
  for (const thread of threads) {
    const { threadId } = thread.facts;
    const reading = readThread(thread, request, (status) =>
      report(threadId ? `worker ${threadId}: ${status}` : status),
    );
    const make = await (thread.channel === main ? reading : unlessEnded(reading));
    if (make) makers.push(make);
  }
  return makers;
}

/** A worker that ends has no tasks left to show. */
function unlessEnded<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: unknown) => {
    if (error instanceof GoneError) return undefined;
    throw error;
  });
}

async function whyGone(target: Target): Promise<AttachError> {
  // Its sockets close a moment before it is gone.
  for (let tries = 0; tries < 50 && target.isAlive(); tries++) await sleep(20);
  const what = target.isAlive() ? 'closed its inspector' : 'ended';
  return new AttachError(`process ${target.pid} ${what} before it could be dumped`);
}
