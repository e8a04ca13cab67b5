import { inSameFunction, type Site } from '../../model/site.js';
import { factsOf } from '../facts.js';
import { internOrigin } from '../origins.js';
import { nearestPending, type Trace } from '../trace.js';
import { askedAt, isUserSite } from './askers.js';

const MAX_RECEIPTS = 8;
const MAX_MAKERS = 8;

/** An await or a callback got the object from a promise. */
interface Receipt {
  readonly promise: Trace;
  readonly receiver: Trace;
}

/** What the stacks of a passage's receipts tell. */
export interface Reading {
  readonly makers: readonly Site[];
  readonly origin: readonly Site[];
  readonly call: Trace | undefined;
  readonly receiver: Trace | undefined;
}

/** One object's way from promise to promise, as from a pool through a `getClient()` to the function that called that. */
export class Passage {
  /** The id that the next trace had at the latest receipt. */
  at = 0;
  #receipts: Receipt[] = [];
  #reading: Reading = { makers: [], origin: [], call: undefined, receiver: undefined };

  get isUnread(): boolean {
    return this.#receipts.length > 0;
  }

  /** Whether the call that got the object is suspended now. The journal must be linked. */
  get isKept(): boolean {
    return this.isUnread && callOf(this.#receipts.at(-1)!.receiver) !== undefined;
  }

  add(promise: Trace, receiver: Trace, at: number): void {
    if (this.#receipts.push({ promise, receiver }) > MAX_RECEIPTS) this.#receipts.shift();
    this.at = at;
  }

  /** The journal must be linked. */
  read(): Reading {
    const last = this.#receipts.at(-1);
    if (!last) return this.#reading;
    const made = this.#receipts.flatMap(({ promise }) => factsOf(promise).sites[0] ?? []);
    const makers = internOrigin([...new Set([...this.#reading.makers, ...made])].slice(-MAX_MAKERS));
    const { role, sites } = factsOf(last.receiver);
    const receiver = callOf(last.receiver);
    if (role === 'await' && isUserSite(sites[0])) return { makers, origin: sites, call: receiver, receiver };
    const origin = internOrigin(originOf(last.promise));
    return { makers, origin, call: callAt(origin[0], last.promise), receiver };
  }

  /** Reads it for good, and lets go of the traces. */
  retire(): void {
    this.#reading = this.read();
    this.#receipts = [];
  }
}

/**
 * The pending call that the await or callback is a part of. A compiled async function resumes in a callback that serves
 * its promise. A module's top level has no promise of its own, and is followed only as far as its next await.
 */
function callOf(step: Trace): Trace | undefined {
  const { successor, facts, serves } = step;
  return [facts?.owner, successor?.facts?.owner, successor, step, serves].find((call) => call?.isSettled === false);
}

/** Where the user's own code made the promise by hand, that code is the pool, and its caller is the taker. */
function originOf(promise: Trace): readonly Site[] {
  const { role, sites } = factsOf(promise);
  return role === 'promise' && isUserSite(sites[0]) && isUserSite(sites[1]) ? sites.slice(1) : askedAt(promise);
}

function callAt(site: Site | undefined, promise: Trace): Trace | undefined {
  for (let call = nearestPending(promise.startedBy); call; call = nearestPending(call.startedBy)) {
    if (inSameFunction(factsOf(call).sites[0], site)) return call;
  }
  return undefined;
}
