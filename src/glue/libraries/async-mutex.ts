import { isShown } from '../../model/user-code.js';
import type { Value } from '../../model/value.js';
import { isFunctionNode } from '../../source/names.js';
import { lastNameOf, nodesIn } from '../../source/nodes.js';
import { namesAround, syntaxAt } from '../../source/syntax.js';
import type { Glue, TakeView, Wait, WaitMeaning } from '../types.js';
import { mayBeSame, nameAt } from './call-names.js';
import { contention } from './contention.js';
import { instancesIn, scriptsOf } from './instances.js';
import { takenLease, type Lease } from './leases.js';
import { inPackages, isThrough, packageGlue, waitersOf, type LibraryCall } from './packages.js';
import { slotLibrary, type SlotLibrary, type Usage } from './slots.js';

// Each is asked through the inspector whether it was called.
const MAX_RELEASERS = 1000;

const isOwn = inPackages('async-mutex');

const locks: SlotLibrary = slotLibrary({ isOwn, leases: leasesOf, usages: usagesOf });
const waitFor = contention(locks);

export const asyncMutex: Glue = packageGlue('async-mutex', isOwn, describe);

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

/** Each lease has a release function of its own, which knows whether it was called. */
function leasesOf(wait: Wait): Lease[] {
  // First, for that collects the release functions that the program has dropped.
  const usages = locks.usages(wait);
  const takes = wait.takesFrom('async-mutex').filter(({ value }) => value?.type !== 'object');
  const uncalled = takes.slice(-MAX_RELEASERS).filter(({ value }) => value?.boolean('called') === false);
  const kept = usages.length > 0 ? uncalled : uncalled.filter(isScoped);
  // A mutex can be released without that function, and then belongs to whoever took it last.
  const missing = usages.reduce((sum, { leased = 0 }) => sum + leased, 0) - kept.length;
  const wanted = [...new Set(waitersOf(wait, isOwn).map(({ caller }) => nameAt(caller)))];
  const isWanted = ({ origin }: TakeView): boolean =>
    wanted.some((name) => mayBeSame(name, nameAt(origin.findLast(isShown))));
  const dropped = missing > 0 ? takes.filter((take) => !take.value && isWanted(take)).slice(-missing) : [];
  return [...kept, ...dropped.filter(isScoped)].map((take) => takenLease(wait, take, isOwn));
}

/** Whether the taker is a job's runner, or mentions a release. Any other leaves that to someone else, as with a signal. */
function isScoped({ frame }: TakeView): boolean {
  const taker =
    frame && !isOwn(frame) && syntaxAt(frame)?.path.findLast((node, at) => at === 0 || isFunctionNode(node));
  return taker ? [...nodesIn(taker)].some((node) => /release|unlock/i.test(lastNameOf(node))) : isOwn(frame);
}

function usagesOf(wait: Wait): Usage[] {
  const scripts = scriptsOf(waitersOf(wait, isOwn).map(({ inner }) => inner.at(-1)));
  // The CommonJS build has a file for each class.
  const instances = (name: string): Value[] =>
    instancesIn(
      wait,
      scripts.map((script) => script.replace(/\w+\.js$/, `${name}.js`)),
      name,
    );
  const ofMutexes = new Set(instances('Mutex').map((mutex) => mutex.object('_semaphore')));
  return instances('Semaphore').flatMap((semaphore): Usage[] => {
    const free = semaphore.number('_value');
    if (free === undefined) return [];
    // A semaphore does not keep its capacity.
    return [
      {
        leased: ofMutexes.has(semaphore) ? 1 - free : undefined,
        isContended: Boolean(semaphore.object('_queue')?.size),
      },
    ];
  });
}
