import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { stackOf } from '../../heap/memory/copy/roots.js';
import type { NodeProcess, Thread } from '../../heap/memory/node-process.js';
import { turnsOf } from '../../heap/memory/runtime/environment.js';
import { runningStackOf } from '../../heap/memory/runtime/running-stack.js';
import type { Site } from '../../model/site.js';
import type { Target } from '../os/target.js';
import type { VisitOptions } from '../visit.js';

/** What holds a thread's event loop. */
export interface HoldUp {
  /** Innermost first. Only a native call leaves them where they can be found: code that spins has them in registers. */
  readonly sites: readonly Site[] | undefined;
}

/** A loop counts as blocked when it has not turned for a second, and JavaScript was running at each look. */
const [LOOKS, LOOK_MS] = [20, 50];
const STACK_TRIES = 20;

/** The threads whose event loops are blocked. It takes no time when all are idle. */
export async function holdUpsOf(
  target: Target,
  owner: NodeProcess,
  threads: readonly Thread[],
  { signal, report }: VisitOptions,
): Promise<Map<Thread, HoldUp>> {
  const { memory, layout } = owner;
  const turns = ({ environment }: Thread): number | undefined => environment && turnsOf(memory, environment);
  const before = new Map(threads.map((thread) => [thread, turns(thread)]));
  const isHeld = (thread: Thread): boolean =>
    stackOf(memory, layout, thread.isolate).entryStack !== 0 && turns(thread) === before.get(thread);
  // Nothing turns in a process that is stopped, and that is no fault of its code.
  let held = target.isStopped ? [] : threads.filter(isHeld);
  for (let look = 0; look < LOOKS && held.length > 0; look++) {
    report('waiting for the event loop to turn');
    await sleep(LOOK_MS);
    signal.throwIfAborted();
    held = held.filter(isHeld);
  }
  return new Map(held.map((thread) => [thread, { sites: nativeCallOf(owner, thread) }]));
}

/** The stack counts only if it is the same in two reads, all through which the call went on. */
function nativeCallOf(owner: NodeProcess, { isolate }: Thread): Site[] | undefined {
  const exitFrame = (): number => stackOf(owner.memory, owner.layout, isolate).exitFrame;
  for (let tries = 0; tries < STACK_TRIES; tries++) {
    const frame = exitFrame();
    if (frame === 0) continue;
    const [reader] = owner.glance(isolate);
    const read = (): Site[] | undefined => (exitFrame() === frame ? runningStackOf(reader, frame) : undefined);
    const [first, second] = [read(), read()];
    if (first?.length && isDeepStrictEqual(first, second) && exitFrame() === frame) return first;
  }
  return undefined;
}
