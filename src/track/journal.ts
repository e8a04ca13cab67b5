import { requireStackRoom } from '../engine/stack-room.js';
import { now, setImmediate, setTimeout } from '../host/timers.js';
import { isRuntimeSite } from '../model/site.js';
import { Allowance } from './allowance.js';
import { factsOf } from './facts.js';
import { linkAwaits } from './link/awaits.js';
import { linkCombinators } from './link/combinators.js';
import { leadOf } from './link/leads.js';
import { linkScopes } from './link/scopes.js';
import { linkThenables, type Annotated } from './link/thenables.js';
import { LiveTraces, isStillOpen } from './live.js';
import { internOrigin } from './origins.js';
import { withoutFinishedRuns } from './shed.js';
import { keepAsker } from './takes/askers.js';
import { Ledger } from './takes/ledger.js';
import { retire, type Trace } from './trace.js';

// Under load, waiting this long lets most work finish before anything is read.
const BUSY_DELAY_MS = 100;
const PROMPT_FLUSHES = { burst: 300, perSecond: 2 };
const MAX_RELAYS = 8;

/**
 * The latest traces, in order. Reading a captured stack costs as much as taking it, so that is put off until the event
 * loop turns, and done only for what is still pending then. Those traces move on to `live`, which holds them weakly.
 */
export class Journal implements Iterable<Trace> {
  readonly live = new LiveTraces();
  readonly ledger = new Ledger();
  /** How many traces may gather before they are read, when the event loop does not turn. */
  batchSize = 8192;
  /** How many may gather before finished work is shed. These still fit into the processor's cache. */
  shedSize = 1024;
  #traces: Trace[] = [];
  #annotated: Annotated[] = [];
  #capacity = 0;
  /** The length at which the journal is next flushed. Up to it, `capacity` grows in batches. */
  #flushAt = 0;
  #shedAt = 0;
  #isScheduled = false;
  readonly #promptFlushes = new Allowance(PROMPT_FLUSHES);
  readonly #guard: (action: () => void) => void;

  /** `guard` runs an action unrecorded, and keeps its faults from the program. */
  constructor(guard: (action: () => void) => void) {
    this.#guard = guard;
  }

  get isFull(): boolean {
    return this.#traces.length >= Math.min(this.#capacity, this.#shedAt);
  }

  /** Whether nothing has been added since the event loop last turned. */
  get isResting(): boolean {
    return !this.#isScheduled;
  }

  /** Whether the run that is under way has added nothing yet. */
  lacks(run: number): boolean {
    return this.#traces.at(-1)?.run !== run;
  }

  add(trace: Trace): void {
    this.#traces.push(trace);
    if (!this.#isScheduled) this.#schedule();
  }

  settle(promise: Trace): void {
    promise.isSettled = true;
    promise.object = promise.awaited = undefined;
    if (promise.isRetired) this.live.remove(promise);
  }

  /** Keeps a thenable that was given to `annotate()` until the wait for it is linked. */
  addAnnotated(annotated: Omit<Annotated, 'afterId'>): void {
    if (this.#annotated.length >= this.batchSize) return;
    this.#annotated.push({ ...annotated, afterId: this.#traces.at(-1)?.id ?? 0 });
    if (!this.#isScheduled) this.#schedule();
  }

  /** Every trace that is still pending or open, linked. The journal stays, for the links may yet prove wrong. */
  pending(running: Trace | undefined): Trace[] {
    return this.linked(running).filter(isStillOpen);
  }

  /** The same with those that have ended since they were last looked at. */
  linked(running: Trace | undefined): Trace[] {
    link(this.#traces, running, this.#annotated);
    return [...this.live, ...this.#traces];
  }

  get size(): number {
    return this.live.size + this.#traces.length;
  }

  *[Symbol.iterator](): Iterator<Trace> {
    yield* this.live;
    yield* this.#traces;
  }

  some(test: (trace: Trace) => boolean): boolean {
    for (const trace of this) if (test(trace)) return true;
    return false;
  }

  /** `run` is under way, for `trigger`. Returns false when so much is pending that nothing more may be added. */
  makeRoom(running: Trace | undefined, run: number, trigger: Trace | undefined): boolean {
    if (this.#capacity === 0 && this.size >= this.live.limit) {
      this.live.sweepNowAndThen();
      return false;
    }
    requireStackRoom();
    const { length } = this.#traces;
    this.#shed(run, trigger);
    if (length >= this.#flushAt) this.#flush(running, run);
    else if (length >= this.#capacity) this.#readBatch();
    return this.#capacity > 0;
  }

  #shed(run?: number, trigger?: Trace): void {
    this.#keep(withoutFinishedRuns(this.#traces, run, trigger));
  }

  #keep(traces: Trace[]): void {
    this.#traces = traces;
    this.#shedAt = traces.length + Math.max(this.shedSize, traces.length);
  }

  /** Empties the journal, but for what is pending in the run that is under way: its calls may yet await. */
  #flush(running?: Trace, run?: number): void {
    const traces = this.#traces;
    link(traces, running, this.#annotated.splice(0));
    this.ledger.retire(now());
    const kept: Trace[] = [];
    for (const trace of traces) {
      const isOpen = isStillOpen(trace);
      if (isOpen && !trace.facts?.asker) keepAsker(trace);
      if (trace.run === run && (isOpen || isNeededForLinks(trace))) kept.push(trace);
      else if (isOpen) this.live.add(trace);
    }
    for (const trace of traces) if (trace.facts?.weak) leadOf(trace);
    // Only now, because a resource reads the traces that led to it.
    let next = 0;
    for (const trace of traces) {
      if (trace === kept[next]) next++;
      else retire(trace);
    }
    this.#keep(kept);
    const room = this.live.limit - this.live.size - kept.length;
    // What is kept is linked again at each flush, so the flushes must grow further apart.
    this.#flushAt = room <= 0 ? 0 : kept.length + Math.max(this.batchSize, Math.min(room, kept.length));
    this.#capacity = Math.min(this.#flushAt, kept.length + this.batchSize);
  }

  /** An unread stack takes three times the memory of a read one. */
  #readBatch(): void {
    for (const trace of this.#traces.slice(-this.batchSize)) factsOf(trace);
    this.#capacity = Math.min(this.#flushAt, this.#traces.length + this.batchSize);
  }

  clear(): void {
    this.#traces = [];
    this.#annotated = [];
    this.live.clear();
  }

  #schedule(): void {
    // An overflow inside `setTimeout` would leave Node's lists of timers half changed.
    requireStackRoom();
    this.#isScheduled = true;
    const isPrompt = this.#promptFlushes.take(now());
    let isDue = true;
    const flush = (): void => {
      if (!isDue) return;
      isDue = this.#isScheduled = false;
      this.#guard(() => {
        this.#shed();
        this.#flush();
      });
    };
    this.#guard(() => {
      // An unreferenced immediate comes first when the loop turns, but only a timer wakes a loop that sleeps.
      if (isPrompt) setImmediate(flush).unref();
      setTimeout(flush, isPrompt ? 1 : BUSY_DELAY_MS).unref();
    });
  }
}

function link(traces: readonly Trace[], running: Trace | undefined, annotated: readonly Annotated[]): void {
  linkAwaits(traces, running);
  linkThenables(traces, annotated);
  linkCombinators(traces);
  linkScopes(traces);
  for (const trace of traces)
    if (trace.type !== undefined && trace.isCaptured && isStillOpen(trace)) inheritOrigin(trace);
}

/** Node opens many handles a tick or a DNS look-up after the program asked, with none of its code on the stack. */
function inheritOrigin(resource: Trace): void {
  const facts = factsOf(resource);
  let from: Trace | undefined = resource;
  for (let count = 0; from?.type !== undefined && count < MAX_RELAYS; from = from.trigger, count++) {
    const { sites } = factsOf(from);
    if (sites.every(isRuntimeSite)) continue;
    if (from !== resource) facts.sites = internOrigin([...facts.sites.slice(0, 4), ...sites]);
    return;
  }
}

/** A combinator may still gain members, and the wrapper of `await 1` is what ties that await to its call. */
function isNeededForLinks({ facts, parent, jobs }: Trace): boolean {
  return facts?.role === 'combinator' || (jobs === 0 && parent?.isSettled === false);
}
