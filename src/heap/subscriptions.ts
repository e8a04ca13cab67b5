import { pushTo } from '../model/lists.js';
import { isValue } from '../model/partial-value.js';
import { reach } from '../model/reach.js';
import type { Site } from '../model/site.js';
import type { Subscription } from '../model/subscription.js';
import type { Value } from '../model/value.js';
import { NONE } from './heap.js';
import type { Holding } from './holders/search.js';
import type { Scan } from './scan.js';
import { awaiterOf, promisesOf, settledBy, siteOfFunction, unbound } from './shapes.js';
import type { HeapValues } from './values/values.js';

interface Found {
  readonly subscription: Subscription;
  /** The promises whose results flow into it. */
  readonly settlers: readonly number[];
  /** The start of the handler, if there is one. */
  readonly origin: readonly Site[];
}

/** Nest awaits a handler's result a few calls below the one that knows the handler. */
const MAX_WAITERS = 6;

/**
 * The promises of `firstValueFrom` and its like. Their resolvers are in an observer, at the end of a chain of subscribers.
 * Each of those points to the next as its `destination`, and lists the one before it among its `_finalizers`.
 */
export class Subscriptions {
  readonly #scan: Scan;
  readonly #values: HeapValues;
  /** The last subscriber of each chain, by its observer. */
  readonly #lasts = new Map<number, Value>();
  #feeds: Map<Value, number[]> | undefined;

  constructor(scan: Scan, values: HeapValues) {
    const { heap } = (this.#scan = scan);
    this.#values = values;
    const wrapped = new Map(
      heap.edgesNamed('partialObserver', 'property').map((edge) => [heap.source(edge), heap.target(edge)]),
    );
    for (const edge of wrapped.size > 0 ? heap.edgesNamed('destination', 'property') : []) {
      const observer = wrapped.get(heap.target(edge));
      if (observer !== undefined) this.#lasts.set(observer, values.of(heap.source(edge)));
    }
  }

  of(promise: number, { places, callables }: Holding): Found | undefined {
    const { heap, resolvers } = this.#scan;
    const observer = places.map((edge) => heap.source(edge)).find((node) => this.#lasts.has(node));
    if (observer === undefined) return undefined;
    const next = heap.follow(observer, 'next', 'property');
    // `forEach` calls its `reject` from there, and has `resolve` itself for the end.
    const isAtEnd = resolvers.get(promise)?.includes(heap.follow(observer, 'complete', 'property'));
    const subscribers = [...reach(new Set([this.#lasts.get(observer)!]), subscribersBefore)];
    const settlers = [...new Set(subscribers.flatMap((subscriber) => this.#promisesFeeding().get(subscriber) ?? []))];
    const { handler, site } = (settlers.length === 0 && this.#handlerAbove(promise)) || {};
    const until = callables.has(next) && !isAtEnd ? 'value' : 'completion';
    return { subscription: { until, subscribers, handler }, settlers, origin: site ? [site] : [] };
  }

  /** For each subscriber: the promises that have a callback which is to pass their result on to it. */
  #promisesFeeding(): ReadonlyMap<Value, readonly number[]> {
    if (this.#feeds) return this.#feeds;
    this.#feeds = new Map();
    for (const { onFulfilled, source } of this.#scan.derivations.values()) {
      const callback = onFulfilled === NONE ? undefined : this.#values.of(onFulfilled);
      const scope = callback?.object('[[Scope]]');
      for (const key of scope?.keys() ?? []) {
        const subscriber = scope!.object(key);
        if (isSubscriber(subscriber) && callback!.mayUse(key)) pushTo(this.#feeds, subscriber, source);
      }
    }
    return this.#feeds;
  }

  /** A handler that returned an observable has left the stack. Nest's call of it still has it in scope. */
  #handlerAbove(start: number): { handler: string; site: Site | null } | undefined {
    const { heap, reactions } = this.#scan;
    for (let promise = start, steps = 0; steps < MAX_WAITERS; steps++) {
      const [reaction, other] = reactions.get(promise) ?? [];
      if (!reaction || other) break;
      const call = awaiterOf(heap, reaction.onFulfilled);
      // A promise that was returned is followed through a resolver, or where V8 can do without one, directly.
      const follower = reaction.onFulfilled === NONE ? reaction.derived : settledBy(heap, reaction.onFulfilled);
      promise = call === NONE ? follower : (promisesOf(heap, call)[0] ?? NONE);
      if (call === NONE) continue;
      const caller = this.#values.of(heap.follow(call, 'function'));
      if (caller.package !== '@nestjs/core') break;
      const [callback, instance] = [caller.object('callback'), caller.object('instance')];
      if (callback?.package !== null || !instance) continue;
      const site = siteOfFunction(heap, unbound(heap, this.#values.nodeOf(callback)));
      return { handler: `${instance.className}.${callback.functionName}`, site };
    }
    return undefined;
  }
}

function subscribersBefore(subscriber: Value): Value[] {
  return subscriber.object('_finalizers')?.members().filter(isValue).filter(isSubscriber) ?? [];
}

function isSubscriber(value: Value | undefined): value is Value {
  return value?.boolean('isStopped') !== undefined && value.object('destination') !== undefined;
}
