import { CommandError } from '../../host/command-error.js';
import type { Site } from '../../model/site.js';
import { blankDump } from '../../threads/blank-dump.js';
import { GoneError, type Channel } from '../../threads/channel.js';
import { WorkerReading } from '../dump-workers.js';
import type { Target } from '../os/target.js';
import { whilePaused } from '../pause.js';
import { visit, type VisitOptions } from '../visit.js';

/** The calls of a thread that spins, or why they are unknown. It is paused for a moment. Undefined if it has moved on. */
export async function spinningStackOf(
  target: Target,
  threadId: number,
  options: VisitOptions,
): Promise<Site[] | string | undefined> {
  let stack: Site[] | undefined;
  const read = async (id: number, channel: Channel): Promise<void> => {
    if (id === threadId) stack = await whilePaused(channel, async ({ blockedAt }) => blockedAt);
  };
  try {
    await visit(target, options, async (main) => {
      if (threadId === 0) return read(0, main);
      const workers = new WorkerReading(target, main);
      try {
        await workers.greet(options.force);
        await workers.read(({ info, channel }) =>
          read(info.threadId, channel).then(() => () => blankDump({ reason: 'attach' })),
        );
      } finally {
        await workers.leave();
      }
    });
    return stack;
  } catch (error) {
    options.signal.throwIfAborted();
    if (error instanceof CommandError || error instanceof GoneError) return error.message;
    throw error;
  }
}
