import { getHeapStatistics } from 'node:v8';
import { now } from '../host/timers.js';
import { isRuntimeSite } from '../model/site.js';
import { factsOf } from './facts.js';
import { isOpen } from './resources.js';
import { nearestPending, objectOf, type Trace } from './trace.js';

const MIN_SWEEP_SIZE = 1024;
const SWEEP_INTERVAL_MS = 10_000;
const MAX_TRACES = 2_000_000;
const MIN_TRACES = 10_000;
// A trace takes about 500 bytes, and as much again while a dump is taken.
const HEAP_BYTES_PER_TRACE = 2048;
// V8's limit includes the young generation, which holds nothing for long.
const RESERVED_HEAP_BYTES = 256 * 2 ** 20;

/** The traces that outlived the journal. They hold the program's objects weakly, and outlast them. */
export class LiveTraces implements Iterable<Trace> {
  readonly limit: number = limitForHeap(getHeapStatistics().heap_size_limit);
  readonly #traces = new Set<Trace>();
  #sweepAt = MIN_SWEEP_SIZE;
  #sweptAt = 0;

  get size(): number {
    return this.#traces.size;
  }

  add(trace: Trace): void {
    if (trace.object) factsOf(trace).weak = new WeakRef(trace.object);
    this.#traces.add(trace);
    if (this.#traces.size >= this.#sweepAt) this.#sweep();
  }

  /** For a promise that has settled. */
  remove(trace: Trace): void {
    this.#traces.delete(trace);
    if (trace.parent) trace.parent.parent = undefined;
    if (trace.facts) trace.facts.awaiting = trace.facts.earlier = undefined;
  }

  /** For when the set is at its limit, and so does not grow to the size that starts a sweep. */
  sweepNowAndThen(): void {
    if (now() - this.#sweptAt > SWEEP_INTERVAL_MS) this.#sweep();
  }

  /** Drops the resources that have closed, and the collected promises that no dump would show. */
  #sweep(): void {
    for (const trace of this.#traces) {
      if (trace.type === undefined ? !objectOf(trace) && !isWorthKeeping(trace) : !isStillOpen(trace)) {
        this.#traces.delete(trace);
      }
      trace.startedBy = nearestPending(trace.startedBy);
    }
    this.#sweepAt = Math.max(MIN_SWEEP_SIZE, 2 * this.#traces.size);
    this.#sweptAt = now();
  }

  clear(): void {
    this.#traces.clear();
  }

  [Symbol.iterator](): Iterator<Trace> {
    return this.#traces.values();
  }
}

/** Whether a promise is pending, or a resource open. */
export function isStillOpen(trace: Trace): boolean {
  if (trace.isSettled || trace.type === undefined) return !trace.isSettled;
  const object = objectOf(trace);
  return object !== undefined && (trace.facts?.isOpen?.(object) ?? isOpen(trace.type, object));
}

/** A trace that is dropped is still shown when one that is kept waits on it. */
function isWorthKeeping(trace: Trace): boolean {
  const { role, sites, builtin, owner } = factsOf(trace);
  if (role === 'member') return owner?.isSettled === false;
  if (role === 'then' && trace.serves?.isSettled === false) return true;
  const isCode = role === 'await' || role === 'call' || (role === 'then' && builtin !== 'catch');
  return isCode && sites[0] !== undefined && !isRuntimeSite(sites[0]);
}

function limitForHeap(bytes: number): number {
  return Math.min(MAX_TRACES, Math.max(MIN_TRACES, Math.floor((bytes - RESERVED_HEAP_BYTES) / HEAP_BYTES_PER_TRACE)));
}
