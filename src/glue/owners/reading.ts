import type { Cause } from '../../model/cause.js';
import type { Hold, Slots } from '../../model/hold.js';
import { plainKey } from '../../model/keys.js';
import { memo } from '../../model/memo.js';
import { isShown } from '../../model/user-code.js';
import type { TaskView, Wait, WaitMeaning } from '../types.js';
import { readDropped } from './dropped.js';
import { keepersOf } from './keepers.js';
import { wordsFor } from './known.js';
import type { OwnerReading } from './owner-reading.js';
import { served } from './served.js';
import { countsOf, flagsOf, isFull, useOf } from './state.js';
import { makerOf, nameOf, placeIn, titleOf } from './titles.js';

type Held = Hold<TaskView>;

/** The keys and events of a wait for all work to end. */
const DRAIN =
  /drain|idle|empty|settled|shutdown|flush|stop|clos(?:e|ing)|finish|^(?:on)?end(?:ed|ing)?(?:callback|cb|resolve\w*)?$/;
/** A dump lists, for every waiter, each task that has a lease. */
const MAX_EDGES = 250_000;

/** Undefined when no object of a library's or of the user's has the resolver. Node's own have glue of their own. */
export function readOwner(wait: Wait): OwnerReading | undefined {
  return wait.holds.length > 0 || wait.isLost ? read(wait) : undefined;
}

const read = memo((wait: Wait): OwnerReading | undefined => {
  const hold = wait.holds.find((each) => makerOf(each)?.package !== 'node');
  const dropped = readDropped(wait);
  if (dropped) return dropped;
  if (!hold || (hold !== wait.holds[0] && hold.type === 'field')) return undefined;
  const slots = hold.slots?.owner === hold.owner ? hold.slots : undefined;
  if (slots && DRAIN.test(plainKey(hold.key))) return draining(wait, hold, slots);
  const isInLine = hold.type === 'queue' || (hold.type === 'field' && wordsFor(hold).kind === 'lock');
  return slots && isInLine && isFull(slots) ? contending(hold, slots) : served(wait, hold, slots);
});

/** A wait for a slot, when all are taken. */
function contending(hold: Held, slots: Slots<TaskView>): OwnerReading {
  const { kind, thing } = wordsFor(hold);
  const subject = `waiting for ${thing}`;
  const place = hold.type === 'queue' ? `, ${placeIn(hold)}` : ' of';
  const description = `${subject}${place} ${titleOf(hold, [...countsOf(slots), ...flagsOf(hold.owner)])}`;
  const waitsFor = `${thing} ${thing === 'the lock' ? 'of' : 'from'} ${titleOf(hold)}${useOf(slots) ? `, ${useOf(slots)}` : ''}`;
  return {
    meaning: { kind, description, subject, ...edgesTo(slots, hold.length ?? 1) },
    cause: heldUp(waitsFor, slots),
    isTelling: true,
    lacksLeases: slots.leases.length === 0,
  };
}

/** A wait for the owner's work to end. */
function draining(wait: Wait, hold: Held, slots: Slots<TaskView>): OwnerReading {
  const { owner, type, key } = hold;
  const what = (title: string): string =>
    type === 'listener' ? `the "${key}" event of ${title}` : `${title} to finish its work`;
  const description = `waiting for ${what(titleOf(hold, [...countsOf(slots), ...flagsOf(owner)]))}`;
  const meaning = {
    kind: type === 'listener' ? 'event' : wordsFor(hold).kind,
    description,
    ...(type === 'listener' && { event: key }),
  };
  if (flagsOf(owner).includes('paused')) {
    const why = `Nothing moves there, since ${nameOf(hold)} is paused.`;
    return { meaning, cause: { kind: 'stall', waitsFor: what(titleOf(hold)), why }, isTelling: true };
  }
  if (slots.used === 0 && /drain|idle|empty/.test(plainKey(key))) {
    const why =
      'It is idle already, with 0 running, and says so only when work ends. So only new work can end this wait.';
    return { meaning, cause: { kind: 'missed-event', waitsFor: what(titleOf(hold)), why }, isTelling: true };
  }
  // Any code may listen for an object's end. Only the owner's own code is known to wait for the owner's work.
  const isOwn = slots.used !== undefined || wait.task.frames.findLast(isShown)?.className === owner.className;
  if (!isOwn || slots.leases.length === 0) return served(wait, hold, slots);
  const waitsFor = what(titleOf(hold)) + (useOf(slots) ? `, with ${useOf(slots)}` : '');
  if (slots.leases.some(({ keeper, tasks }) => keeper === 'work' && tasks.some(wait.isPartOf))) {
    const why = 'That work is this very task.';
    return {
      meaning: { ...meaning, waitsOn: [wait.task] },
      cause: { kind: 'bottleneck', waitsFor, why },
      isTelling: true,
    };
  }
  return { meaning: { ...meaning, ...edgesTo(slots, 1) }, cause: heldUp(waitsFor, slots), isTelling: true };
}

/** A lease that running code refers to may come back at any time. One that nothing refers to never will. */
function edgesTo(slots: Slots<TaskView>, waiters: number): Pick<WaitMeaning, 'waitsOn' | 'mayEndAnyway'> {
  const tasks = tasksOf(slots);
  const most = Math.ceil(MAX_EDGES / waiters);
  const isOpen = slots.leases.some(({ keeper }) => keeper === 'running' || keeper === 'unknown');
  return { waitsOn: tasks.length > most ? tasks.slice(0, most) : tasks, mayEndAnyway: isOpen || tasks.length > most };
}

const tasksOf = memo(({ leases }: Slots<TaskView>) => [...new Set(leases.flatMap(({ tasks }) => tasks))]);

function heldUp(waitsFor: string, slots: Slots<TaskView>): Cause {
  const isLeak = slots.leases.some(({ keeper }) => keeper === 'nobody');
  return { kind: isLeak ? 'leak' : 'bottleneck', waitsFor, why: keepersOf(slots) };
}
