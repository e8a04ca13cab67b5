import { takeDump } from '../api/snapshot.js';
import { Snapshot } from '../extract/snapshot.js';
import type { SnapshotOptions } from '../model/options.js';
import { dumpThreads } from './dump-threads.js';

/**
 * Takes a snapshot of every thread of the process: this one first, then the others by `threadId`.
 * A thread that spins or sits in `Atomics.wait` gives its running stack. One that is held in native code
 * gives a note after 3 s. A worker's tasks are known if it is tracked, or with `deep`.
 *
 * @example
 * for (const taken of await snapshotThreads()) console.error(taken.process.threadId, taken.format());
 */
export async function snapshotThreads({ deep, locals, all }: SnapshotOptions = {}): Promise<Snapshot[]> {
  const dumps = await dumpThreads({ deep, locals, all, reason: 'request' }, { takeDump });
  return dumps.map((dump) => Snapshot.of(dump));
}
