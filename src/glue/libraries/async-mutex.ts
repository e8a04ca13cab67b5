import type { FrameData } from '../../model/dump.js';
import { isShown } from '../../model/user-code.js';
import { calledOnLine, namesAround } from '../../source/syntax.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { contention } from './contention.js';
import { exportedPrototype, instancesOf, read, readNumber, scriptsOf } from './instances.js';
import { jobLeases, acquiredLeases } from './leases.js';
import { inPackages, isThrough, packageGlue, waitersOf, type LibraryCall } from './packages.js';
import { receiverAt } from './receivers.js';
import { slotLibrary, type Usage } from './slots.js';

const isOwn = inPackages('async-mutex');

const isAcquiring = (frame: FrameData): boolean | undefined => calledOnLine(frame)?.includes('acquire');

const locks = slotLibrary({
  isOwn,
  leases: (wait) => [
    ...jobLeases(
      wait.tasks,
      isOwn,
      (frame) => frame.functionName === 'runExclusive' && isAcquiring(frame) === false,
      (task, index) => receiverAt(task.originOf(index).findLast(isShown)),
    ),
    ...acquiredLeases(wait, isOwn, ({ inner }) => inner[0]?.functionName === 'acquire'),
  ],
  usages: usagesOf,
});
const waitFor = contention(locks);

export const asyncMutex: Glue = packageGlue('async-mutex', isOwn, {
  tracked: describe,
  inHeap: (_, frame) =>
    isOwn(frame) && isAcquiring(frame!) && { kind: 'lock', description: 'waiting for an async-mutex lock' },
});

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  if (isThrough(libraryCall, 'waitForUnlock')) {
    return { ...waitFor(wait, libraryCall.caller, 'lock', 'an async-mutex lock to be free'), mayEndAnyway: true };
  }
  if (!isThrough(libraryCall, 'acquire')) return undefined;
  const meaning = waitFor(wait, libraryCall.caller, 'lock', 'an async-mutex lock');
  return namesAround(libraryCall.inner.at(-1)!).includes('withTimeout')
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
    if (ofMutexes.has(semaphore)) return [{ leased: 1 - free, isContended }];
    if (!isContended) return [];
    return [{ leased: (written ?? 0) - free, capacity: written, isContended, hasOtherWayOut: written === undefined }];
  });
}

/** A semaphore does not keep its capacity, but each `new Semaphore(n)` that a task waits on may say the same. */
function writtenCapacity(waiters: readonly LibraryCall[]): number | undefined {
  const makers = new Set(waiters.map(({ caller }) => receiverAt(caller)?.maker ?? ''));
  const [only = '', ...others] = [...makers].filter((maker) => !/Mutex\(/.test(maker));
  return (others.length === 0 && Number(/Semaphore\((\d+)\)$/.exec(only)?.[1])) || undefined;
}
