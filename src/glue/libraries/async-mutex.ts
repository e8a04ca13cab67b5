import type { FrameData } from '../../model/dump.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { census, type Usage } from './census.js';
import { contention } from './contention.js';
import { jobHolds, leaseHolds } from './holds.js';
import { exportedPrototype, instancesOf, read, readNumber, scriptsOf } from './instances.js';
import { inPackages, isShown, isThrough, packageGlue, waitersOf, type Entry } from './packages.js';
import { receiverAt } from './receivers.js';

const isOwn = inPackages('async-mutex');

const isAcquiring = ({ source }: FrameData): boolean => source?.includes('.acquire(') === true;

const locks = census({
  isOwn,
  holds: (wait) => [
    ...jobHolds(
      wait.tasks,
      isOwn,
      (frame) => frame.functionName === 'runExclusive' && !isAcquiring(frame),
      (task, index) => receiverAt(task.originOf(index).findLast(isShown)),
    ),
    ...leaseHolds(wait, isOwn, ({ inner }) => inner[0]?.functionName === 'acquire'),
  ],
  usages: usagesOf,
});
const waitFor = contention(locks);

export const asyncMutex: Glue = packageGlue('async-mutex', isOwn, {
  tracked: describe,
  inHeap: (_, frame) =>
    isOwn(frame) && isAcquiring(frame!) && { kind: 'lock', description: 'waiting for an async-mutex lock' },
});

function describe(wait: Wait, entry: Entry): WaitMeaning | undefined {
  if (isThrough(entry, 'waitForUnlock')) {
    return { ...waitFor(wait, entry.call, 'lock', 'an async-mutex lock to be free'), mayEndAnyway: true };
  }
  if (!isThrough(entry, 'acquire')) return undefined;
  const meaning = waitFor(wait, entry.call, 'lock', 'an async-mutex lock');
  // Only `withTimeout` has an async executor.
  const hasTimeLimit = entry.inner.at(-1)?.source?.includes('__awaiter');
  return hasTimeLimit
    ? { ...meaning, description: `${meaning.description}, with a time limit`, mayEndAnyway: true }
    : meaning;
}

function usagesOf(wait: Wait): Usage[] {
  const waiters = waitersOf(wait, isOwn);
  const scripts = scriptsOf(waiters.map(({ inner }) => inner.at(-1)));
  // The CommonJS build has a file for each class.
  const instances = (name: string): object[] =>
    instancesOf(scripts.map((script) => exportedPrototype(script.replace(/\w+\.js$/, `${name}.js`), name)));
  const ofMutexes = new Set(instances('Mutex').map((mutex) => read(mutex, '_semaphore')));
  const written = writtenCapacity(waiters);
  return instances('Semaphore').flatMap((semaphore): Usage[] => {
    const free = readNumber(semaphore, '_value');
    const isContended = readNumber(semaphore, '_queue', 'length') > 0;
    if (ofMutexes.has(semaphore)) return [{ held: 1 - free, isContended }];
    if (!isContended) return [];
    return [{ held: (written ?? 0) - free, capacity: written, isContended, hasOtherWayOut: written === undefined }];
  });
}

/** A semaphore does not keep its capacity, but each `new Semaphore(n)` that a task waits on may say the same. */
function writtenCapacity(waiters: readonly Entry[]): number | undefined {
  const makers = new Set(waiters.map(({ call }) => receiverAt(call)?.maker ?? ''));
  const [only = '', ...others] = [...makers].filter((maker) => !/Mutex\(/.test(maker));
  return (others.length === 0 && Number(/Semaphore\((\d+)\)$/.exec(only)?.[1])) || undefined;
}
