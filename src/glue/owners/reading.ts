import { formatOrdinal } from '../../format/quantities.js';
import type { Cause } from '../../model/cause.js';
import type { Hold, Slots } from '../../model/hold.js';
import { plainKey } from '../../model/keys.js';
import { memo } from '../../model/memo.js';
import { isShown } from '../../model/user-code.js';
import type { TaskView, Wait, WaitMeaning } from '../types.js';
import { connectionOf } from './connection.js';
import { readDropped } from './dropped.js';
import { keepersOf, labelOf } from './keepers.js';
import { isPgClient, wordsFor } from './known.js';
import type { OwnerReading } from './owner-reading.js';
import { countsOf, flagsOf, isFull, useOf } from './state.js';
import { makerOf, nameOf, titleOf } from './titles.js';
import { idleTransaction } from './transaction.js';

type Held = Hold<TaskView>;

/** The keys and events of a wait for all work to end. */
const DRAIN =
  /drain|idle|empty|settled|shutdown|flush|stop|clos(?:e|ing)|finish|^(?:on)?end(?:ed|ing)?(?:callback|cb|resolve\w*)?$/;
const WAITING = /wait|pending|backlog|jobs|tasks|request|queries|resolver/i;
const HALTED =
  /^(?:paused|suspended|stopped|not started|not initialized|not ready|ended|closed|destroyed|disposed|terminated)$/;
/** A dump lists, for every waiter, each task that has a lease. */
const MAX_EDGES = 250_000;

/** Undefined when no object of a library's or of the user's has the resolver. Node's own have glue of their own. */
export const readOwner = memo((wait: Wait): OwnerReading | undefined => {
  const hold = wait.holds.find((each) => makerOf(each)?.package !== 'node');
  const dropped = readDropped(wait);
  if (dropped) return dropped;
  if (!hold || (hold !== wait.holds[0] && hold.type === 'field')) return undefined;
  const slots = hold.slots?.owner === hold.owner ? hold.slots : undefined;
  if (slots && DRAIN.test(plainKey(hold.key))) return draining(wait, hold, slots);
  return slots && hold.type === 'queue' && isFull(slots) ? contending(hold, slots) : served(wait, hold, slots);
});

/** A wait for a slot, when all are taken. */
function contending(hold: Held, slots: Slots<TaskView>): OwnerReading {
  const { kind, thing } = wordsFor(hold);
  const subject = `waiting for ${thing}`;
  const description = `${subject}, ${placeIn(hold)} ${titleOf(hold, [...countsOf(slots), ...flagsOf(hold.owner)])}`;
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
  if (slots.leases.some(({ keeper, tasks }) => keeper === 'work' && tasks.includes(wait.task))) {
    const why = 'That work is this very task.';
    return {
      meaning: { ...meaning, waitsOn: [wait.task] },
      cause: { kind: 'bottleneck', waitsFor, why },
      isTelling: true,
    };
  }
  return { meaning: { ...meaning, ...edgesTo(slots, 1) }, cause: heldUp(waitsFor, slots), isTelling: true };
}

/** A wait for the owner to do something: to send a request, to answer it, or to emit an event. */
function served(wait: Wait, hold: Held, slots: Slots<TaskView> | undefined): OwnerReading {
  const { owner, type, key, ahead } = hold;
  const flags = flagsOf(owner);
  const counts = type === 'queue' ? countsOf(slots) : [];
  const connection = connectionOf(owner);
  const isQuery = isPgClient(owner) && /query/i.test(key);
  const what = (title: string): string => {
    if (type === 'listener') return `the "${key}" event of ${title}`;
    if (isQuery) return `the result of a pg query on ${title}`;
    return connection
      ? `an answer through ${title}`
      : type === 'queue'
        ? `its turn in ${title}`
        : `${title} to call back`;
  };
  const title = titleOf(hold, [...counts, ...flags]);
  const isQueued = type === 'queue' && !isQuery && !connection;
  const place =
    type === 'queue' && hold.position !== undefined ? `, ${formatOrdinal(hold.position)} in its ${key}` : '';
  const subject = `waiting for ${what(titleOf(hold))}`;
  const description = isQueued ? `${placeIn(hold)} ${title}` : `waiting for ${what(title)}${place}`;
  // One connection answers in order, so the first request holds up the second.
  const isNext = hold.position === 1 || (hold.position === 2 && connection !== undefined && /command/i.test(key));
  const isBehind = isNext && ahead !== undefined && ahead !== wait.task;
  const meaning: WaitMeaning = {
    kind:
      type === 'listener'
        ? 'event'
        : isQuery
          ? 'database'
          : isQueued
            ? wordsFor(hold).kind
            : connection
              ? 'socket'
              : 'promise',
    description,
    subject,
    ...(type === 'listener' && { event: key }),
    ...(isBehind && { waitsOn: [ahead], mayEndAnyway: true }),
  };
  const halted = flags.filter((flag) => HALTED.test(flag));
  const waitsFor = what(titleOf(hold));
  const cause =
    idleTransaction(hold, wait.task) ??
    (connection?.trouble === undefined ? undefined : { kind: 'connection-fault', waitsFor, why: connection.trouble }) ??
    (halted.length > 0
      ? { kind: 'stall', waitsFor, why: `Nothing moves there, since ${nameOf(hold)} is ${halted.join(' and ')}.` }
      : undefined) ??
    (isBehind
      ? { kind: 'bottleneck', waitsFor, why: `It is next after ${labelOf(ahead, owner)}, which has not finished.` }
      : undefined);
  const isLibrary = typeof makerOf(hold)?.package === 'string';
  // Of a bare list in the user's code, the path to the resolver says as much.
  const isOwned = isLibrary || counts.length + flags.length > 0 || (owner.package === null && owner.type === 'object');
  const isTelling = isQuery || cause !== undefined || (type === 'queue' ? isOwned : isLibrary && type === 'listener');
  return { meaning, cause, isTelling };
}

/** `2nd in the queue of`, to go before the owner's title. */
function placeIn({ position, key, owner }: Held): string {
  const isVariable = owner.type === 'scope' && owner.package === null && owner.name === undefined;
  const queue = isVariable
    ? 'the queue'
    : key === '…' || /queue/i.test(key)
      ? 'the queue of'
      : `the ${WAITING.test(key) ? 'queue' : 'list'} ${key} of`;
  return `${position === undefined ? '' : `${formatOrdinal(position)} `}in ${queue}`;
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
