import { releaseOf } from '../../format/positions.js';
import { isUserFrame } from '../../model/user-code.js';
import type { Wait } from '../types.js';
import type { OwnerReading } from './owner-reading.js';

const QUEUES = /queue|limit|pool|semaphore|mutex|lock\b|throttl|schedul/i;

/** A promise that a queue's package made for the user's call, and whose resolver is now in none of its queues. */
export function readDropped({ isLost, holds, calls, origin }: Wait): OwnerReading | undefined {
  // A call that was started for the promise and waits in its turn is the job, which has begun.
  if (!isLost || holds.some(({ type }) => type !== 'field') || calls.some(({ target }) => target?.target))
    return undefined;
  const inner = origin.slice(origin.findLastIndex(isUserFrame) + 1).filter(({ file }) => file !== null);
  const maker = inner.at(-1);
  const isQueue = inner.some((frame) =>
    [frame.package, frame.className, frame.functionName].some((name) => QUEUES.test(name ?? '')),
  );
  const release = maker && isQueue && inner.length < origin.length ? releaseOf(maker) : undefined;
  if (!release) return undefined;
  return {
    meaning: { kind: 'queue', description: `a job that is no longer in the queue of ${release}` },
    cause: {
      kind: 'dropped-job',
      waitsFor: `a job that it gave to ${release}`,
      why: 'The job is no longer in the queue, and is not running: it was dropped, or it never called back.',
    },
    isTelling: true,
  };
}
