import { types } from 'node:util';
import { isObject } from '../../engine/preview.js';
import { resultOf } from '../../engine/promise-result.js';
import type { EntriesOf, Handouts } from '../../model/take.js';
import { Allowance } from '../allowance.js';
import type { Trace } from '../trace.js';
import { Generations } from './generations.js';
import { Passage } from './passage.js';

// Each of these holds its kind of work to a few percent of a busy thread.
const RESULT_READS = { burst: 50_000, perSecond: 25_000 };
const NEW_OBJECTS = { burst: 10_000, perSecond: 500 };
const PASSAGE_READS = { burst: 10_000, perSecond: 1000 };
const MAX_PASSAGES = 8;
const MAX_FUNCTIONS = 256;
// A lease may come wrapped, as in `[client, release]` or `{ connection }`.
const MAX_WRAPPER_KEYS = 6;
const MANY_KEYS = 100;

/** What is known of one object. It refers to none of the program's. */
interface Account {
  /** Oldest first. */
  passages: Passage[];
  /** Stands for the function that the object had as its own `release`. */
  release: object | undefined;
  /** Whether it has had another before. */
  renewsRelease: boolean;
  isWrapper: boolean;
}

/**
 * Which calls last got each object from a promise. No hook tells that a pool has lent a connection, and nothing tells a
 * pool's promise from any other until a dump finds a task in its queue. But the connection is that promise's result. So
 * the result is looked at whenever a call resumes, and the dump then asks about the few objects that are leases.
 */
export class Ledger {
  readonly #seenOnce = new Generations<Account>();
  /** Apart, so that a flood of short-lived results does not push a pool's connections out. */
  readonly #seenAgain = new Generations<Account>();
  /** A release function may be dropped unused, and its lock is then still taken. */
  readonly #lastFunctions: Account[] = [];
  readonly #releases = new WeakMap<object, object>();
  readonly #unread = new Set<Account>();
  readonly #resultReads = new Allowance(RESULT_READS);
  readonly #newObjects = new Allowance(NEW_OBJECTS);
  readonly #passageReads = new Allowance(PASSAGE_READS);
  /** The id that the next trace had when a result was last missed. */
  missedAt = 0;

  /** `receiver` is about to get the result of `promise`, whose object is given. `at` is the id of the next trace. */
  note(object: object | undefined, promise: Trace, receiver: Trace, at: number, time: number): void {
    // A promise that is kept and awaited again hands out nothing new.
    if (promise.receivedAt !== 0 && receiver.id >= promise.receivedAt) return;
    promise.receivedAt ||= at;
    const result = object && this.#resultReads.take(time) ? resultOf(object) : null;
    if (result === null) this.missedAt = at;
    if (!result || isOpaque(result)) return;
    const known = this.#accountOf(result);
    const mayWrap = known?.isWrapper ?? !(Array.isArray(result) && result.length > MAX_WRAPPER_KEYS);
    const keys = mayWrap ? Object.keys(result) : [];
    const parts = mayWrap && keys.length <= MAX_WRAPPER_KEYS ? objectsAt(keys, result) : undefined;
    for (const each of [result, ...(parts ?? [])]) {
      // Listing a huge object's keys is slow, so it gets an account that says not to do it again.
      const isNeeded = typeof each === 'function' || (each === result && keys.length > MANY_KEYS);
      const account = each === result && known ? known : this.#open(each, isNeeded, time);
      if (!account) continue;
      if (each === result) account.isWrapper = parts !== undefined;
      this.#enter(each, account, promise, receiver, at);
    }
  }

  /** Call it when the journal is linked, and before its traces retire. What there is no time to read is forgotten. */
  retire(time: number): void {
    for (const account of this.#unread) {
      const isRead = (passage: Passage): boolean =>
        !passage.isUnread || passage.isKept || this.#passageReads.take(time);
      const { passages } = account;
      account.passages = passages.slice(passages.findLastIndex((passage) => !isRead(passage)) + 1);
      for (const passage of account.passages) passage.retire();
    }
    this.#unread.clear();
  }

  /** The journal must be linked. */
  handouts(entriesOf: EntriesOf): Handouts[] {
    const objects = new Map<Account, object | undefined>(this.#lastFunctions.map((account) => [account, undefined]));
    for (const [object, account] of [...this.#seenOnce.entries(entriesOf), ...this.#seenAgain.entries(entriesOf)]) {
      objects.set(account, object);
    }
    return [...objects].flatMap(([account, object]) => {
      if (account.passages.length === 0 || (object && this.#releaseOf(object) !== account.release)) return [];
      const isOneOff = typeof object !== 'object' || account.renewsRelease;
      const takes = account.passages.map((passage) => {
        const { makers, origin, call, receiver } = passage.read();
        const [callId, receiverId] = [call, receiver].map((each) => (each?.isSettled === false ? each.id : undefined));
        return {
          id: passage.at,
          makers,
          origin,
          callId,
          receiverId,
          mayBeStale: !isOneOff && passage.at <= this.missedAt,
        };
      });
      return { object, takes };
    });
  }

  #accountOf(object: object): Account | undefined {
    return this.#seenAgain.get(object) ?? this.#seenOnce.get(object);
  }

  #open(object: object, isNeeded: boolean, time: number): Account | undefined {
    const known = this.#accountOf(object);
    if (known || !(isNeeded || this.#newObjects.take(time))) return known;
    const account = { passages: [], release: this.#releaseOf(object), renewsRelease: false, isWrapper: true };
    this.#seenOnce.set(object, account);
    if (typeof object === 'function' && this.#lastFunctions.push(account) > MAX_FUNCTIONS) this.#lastFunctions.shift();
    return account;
  }

  #enter(object: object, account: Account, promise: Trace, receiver: Trace, at: number): void {
    const release = this.#releaseOf(object);
    if (release !== account.release) {
      account.renewsRelease = release !== undefined && account.release !== undefined;
      account.release = release;
      account.passages = [];
    }
    let passage = account.passages.at(-1);
    if (passage || account.renewsRelease) this.#seenAgain.set(object, account);
    // A promise that was waiting already when the object last moved is a further step on the same way.
    if (!passage || promise.id >= passage.at) {
      if (account.passages.push((passage = new Passage())) > MAX_PASSAGES) account.passages.shift();
    }
    passage.add(promise, receiver, at);
    this.#unread.add(account);
  }

  /** A pool that gives each loan a `release` of its own shows by that when it has lent the object to a callback. */
  #releaseOf(object: object): object | undefined {
    const release: unknown = Reflect.getOwnPropertyDescriptor(object, 'release')?.value;
    if (typeof release !== 'function') return undefined;
    if (!this.#releases.has(release)) this.#releases.set(release, {});
    return this.#releases.get(release);
  }
}

function objectsAt(keys: readonly string[], object: object): object[] {
  const fields = keys.map((key): unknown => Reflect.getOwnPropertyDescriptor(object, key)!.value);
  return fields.filter((field): field is object => isObject(field) && !isOpaque(field));
}

function isOpaque(object: object): boolean {
  return ArrayBuffer.isView(object) || types.isProxy(object) || types.isModuleNamespaceObject(object);
}
