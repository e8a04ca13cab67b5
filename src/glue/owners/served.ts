import { hostAndPort } from '../../format/address.js';
import { formatOrdinal } from '../../format/quantities.js';
import type { Cause } from '../../model/cause.js';
import type { Hold, Slots } from '../../model/hold.js';
import { endpointOf } from '../runtime/endpoints/index.js';
import { nativeHandleOf } from '../runtime/endpoints/socket.js';
import type { TaskView, Wait, WaitMeaning } from '../types.js';
import { connectionOf } from './connection.js';
import { labelOf } from './keepers.js';
import { isPgClient, wordsFor } from './known.js';
import type { OwnerReading } from './owner-reading.js';
import { countsOf, flagsOf, spentBudgetOf } from './state.js';
import { makerOf, nameOf, placeIn, titleOf } from './titles.js';
import { idleTransaction } from './transaction.js';

type Held = Hold<TaskView>;

const HALTED = /^(?:paused|suspended|stopped|ended|closed|destroyed|disposed|terminated)$/;
/** Of a wait for an event, these say only that it has not come. */
const NOT_BEGUN = /^not (?:started|initialized|ready)$/;

/** A wait for the owner to do something: to send a request, to answer it, or to emit an event. */
export function served(wait: Wait, hold: Held, slots: Slots<TaskView> | undefined): OwnerReading {
  const { owner, type, key, position } = hold;
  const { kind, phrase } = purposeOf(hold);
  const { socket } = connectionOf(owner) ?? {};
  const peer = wait.host.factsOf(nativeHandleOf(socket))?.peer;
  const address = peer && hostAndPort(peer.address, peer.port);
  // A client counts as connected only once the server has greeted it.
  const isGreeting = address !== undefined && flagsOf(owner).includes('connecting');
  const flags = flagsOf(owner).filter((flag) => !address || !/^(?:connecting|not connected)$/.test(flag));
  const facts = [...(type === 'queue' ? countsOf(slots) : []), ...flags];
  const link = address ? [`${isGreeting ? 'in the handshake with' : 'socket to'} ${address}`] : [];
  const title = titleOf(hold, [...facts, ...link]);
  const isRequest = kind === 'database' || kind === 'socket';
  const place = position === undefined ? '' : `, ${formatOrdinal(position)} in its ${key}`;
  const ahead = aheadOf(hold, wait);
  const meaning: WaitMeaning = {
    kind,
    description: type === 'queue' && !isRequest ? `${placeIn(hold)} ${title}` : `waiting for ${phrase(title)}${place}`,
    subject: `waiting for ${phrase(titleOf(hold))}`,
    ...(type === 'listener' && { event: key }),
    ...(ahead && { waitsOn: [ahead], mayEndAnyway: true }),
    ...(socket && isRequest && { resources: [...wait.resources, ...(endpointOf(socket, wait)?.resources ?? [])] }),
  };
  const waitsFor = phrase(titleOf(hold));
  const ungreeted = {
    kind: 'connection-fault',
    waitsFor,
    why: `Its socket to ${address} is open, but the handshake has not ended.`,
  };
  const cause = isGreeting ? ungreeted : (idleTransaction(hold, wait) ?? causeOf(hold, waitsFor, ahead));
  const isLibrary = typeof makerOf(hold)?.package === 'string';
  // Of a bare list in the user's code, the path to the resolver says as much.
  const isOwned = isLibrary || facts.length > 0 || (owner.package === null && owner.type === 'object');
  const isTelling = cause !== undefined || { queue: isOwned, listener: isLibrary, field: isLibrary && isRequest }[type];
  return { meaning, cause, isTelling };
}

function purposeOf(hold: Held): { readonly kind: string; readonly phrase: (title: string) => string } {
  const { owner, type, key } = hold;
  if (type === 'listener') return { kind: 'event', phrase: (title) => `the "${key}" event of ${title}` };
  if (isPgClient(owner) && /query/i.test(key))
    return { kind: 'database', phrase: (title) => `the result of a pg query on ${title}` };
  if (connectionOf(owner)) return { kind: 'socket', phrase: (title) => `an answer through ${title}` };
  if (type === 'queue') return { kind: wordsFor(hold).kind, phrase: (title) => `its turn in ${title}` };
  return { kind: 'promise', phrase: (title) => `${title} to call back` };
}

/** The task whose request the owner is at, if this one is next. One connection answers its commands in order. */
function aheadOf({ owner, key, position, ahead }: Held, { task }: Wait): TaskView | undefined {
  const isNext = position === 1 || (position === 2 && connectionOf(owner) !== undefined && /command/i.test(key));
  return isNext && ahead !== task ? ahead : undefined;
}

function causeOf(hold: Held, waitsFor: string, ahead: TaskView | undefined): Cause | undefined {
  const trouble = connectionOf(hold.owner)?.trouble;
  if (trouble) return { kind: 'connection-fault', waitsFor, why: trouble };
  // A request that has ended its input has only now begun to wait for the answer.
  const isSent = (flag: string): boolean => flag === 'ended' && hold.owner.object('_writableState') !== undefined;
  const halted = flagsOf(hold.owner).filter(
    (flag) => (HALTED.test(flag) && !isSent(flag)) || (hold.type === 'queue' && NOT_BEGUN.test(flag)),
  );
  if (halted.length > 0)
    return { kind: 'stall', waitsFor, why: `Nothing moves there, since ${nameOf(hold)} is ${halted.join(' and ')}.` };
  const budget = hold.type === 'queue' ? spentBudgetOf(hold.owner) : undefined;
  if (budget)
    return { kind: 'bottleneck', waitsFor, why: `Its ${budget} is 0, so nothing starts until that is refilled.` };
  return (
    ahead && {
      kind: 'bottleneck',
      waitsFor,
      why: `It is next after ${labelOf(ahead, hold.owner)}, which has not finished.`,
    }
  );
}
