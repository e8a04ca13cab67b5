import type { Layout } from '../layout/layout.js';
import type { Code, Place, Role } from './code.js';
import { smiIn, type Peek, type Peeked } from './peek.js';

/** A suspended call, as it was when it was read. */
export interface Call {
  readonly generator: Peeked;
  /** For an async function that was compiled down: the context that has the resolvers of its promise. */
  readonly executor?: Peeked;
}

/** A reaction's fields, counted from `next`. */
const [ON_REJECTED, ON_FULFILLED, DERIVED] = [1, 2, 3];
/** The words of a context. That of an `await` has the call in its first slot. */
const [LENGTH, PREVIOUS, FIRST_SLOT, CONTEXT_HEADER] = [1, 3, 4, 2];
const [CELL_VALUE, CAPABILITY_PROMISE, REQUEST_PROMISE] = [1, 1, 4];
const [MAX_CALLERS, MAX_REACTIONS] = [48, 24];

/** Leads from a promise's reaction to the call that it resumes, and on to the calls that wait for that one. */
export class Calls {
  readonly #peek: Peek;
  readonly #code: Code;
  readonly #layout: Layout;
  readonly #sharedAt: number;
  readonly #contextAt: number;

  constructor(peek: Peek, code: Code, layout: Layout) {
    this.#peek = peek;
    this.#code = code;
    this.#layout = layout;
    this.#sharedAt = layout.word('JSFunction__shared');
    this.#contextAt = layout.word('JSFunction__context');
  }

  /** Undefined for a reaction of `then`. */
  resumedBy(reaction: Peeked): Call | undefined {
    const handler = this.#peek.at(reaction.words[this.#layout.reaction.next + ON_FULFILLED]);
    const role = this.#roleOf(handler);
    if (role === 'other') return undefined;
    const context = this.#peek.at(handler.words[this.#contextAt]);
    if (role === 'builtin') {
      const generator = this.#peek.at(context.words[FIRST_SLOT]);
      const isCall = this.#is(generator, 'JSAsyncFunctionObject') || this.#is(generator, 'JSAsyncGeneratorObject');
      return isCall ? { generator } : undefined;
    }
    // The driver is made in the promise's executor, and the generator there or just outside it.
    const generators = [context, this.#peek.at(context.words[PREVIOUS])]
      .flatMap((each) => this.#slotsOf(each))
      .filter(({ type }) => type === this.#layout.learnt.types.generator);
    return generators.length === 1 ? { generator: generators[0]!, executor: context } : undefined;
  }

  /** Undefined for a call that runs, or has finished. */
  placeOf({ generator: { words } }: Call): Place | undefined {
    const { state, position, function: closure } = this.#layout.generator;
    if (smiIn(words[state]) < 0) return undefined;
    const shared = this.#sharedOf(this.#peek.at(words[closure]));
    return shared === undefined ? undefined : this.#code.placeOf(shared, smiIn(words[position]));
  }

  /** The calls that wait for this one, outermost first. */
  callersOf(call: Call): Place[] {
    const places: Place[] = [];
    for (let next = this.#waiterOf(call); next && places.length < MAX_CALLERS; next = this.#waiterOf(next)) {
      const place = this.placeOf(next);
      if (!place) break;
      places.push(place);
    }
    return places.reverse();
  }

  /** The nearest `await` that the call's promise leads to, through any `then`, `Promise.all` or returned promise. */
  #waiterOf(call: Call): Call | undefined {
    const peek = this.#peek;
    const { promise: fields, reaction: links } = this.#layout;
    const promises = [this.#promiseOf(call)];
    let visits = 0;
    for (const promise of promises) {
      if (!promise || !this.#is(promise, 'JSPromise')) continue;
      // A promise that has settled has its result in that field, which is never a reaction.
      let reaction = peek.at(promise.words[fields.reactions]);
      for (; this.#is(reaction, 'PromiseReaction'); reaction = peek.at(reaction.words[links.next])) {
        if (++visits > MAX_REACTIONS) return undefined;
        const waiter = this.resumedBy(reaction);
        if (waiter) return waiter;
        const field = (index: number): Peeked => peek.at(reaction.words[links.next + index]);
        const fed = this.#settledBy(field(ON_FULFILLED)) ?? this.#settledBy(field(ON_REJECTED));
        promises.push(fed ?? this.#unwrap(field(DERIVED)));
      }
    }
    return undefined;
  }

  #promiseOf({ generator, executor }: Call): Peeked | undefined {
    if (executor)
      return this.#slotsOf(executor)
        .map((slot) => this.#settledBy(slot))
        .find(Boolean);
    const own = this.#peek.at(generator.words[this.#layout.generator.promise]);
    // An async generator has its queue there.
    return this.#is(own, 'AsyncGeneratorRequest') ? this.#peek.at(own.words[REQUEST_PROMISE]) : own;
  }

  /** The promise that a resolver, or a combinator's handler for one member, settles. */
  #settledBy(handler: Peeked): Peeked | undefined {
    if (this.#roleOf(handler) !== 'builtin') return undefined;
    const context = this.#peek.at(handler.words[this.#contextAt]);
    if (context.type === this.#layout.learnt.types.nativeContext) return undefined;
    const slots = this.#slotsOf(context).map((slot) => this.#unwrap(slot));
    return slots.find((slot) => this.#is(slot, 'JSPromise'));
  }

  #unwrap(object: Peeked): Peeked {
    return this.#is(object, 'PromiseCapability') ? this.#peek.at(object.words[CAPABILITY_PROMISE]) : object;
  }

  #slotsOf({ words }: Peeked): Peeked[] {
    return words.slice(FIRST_SLOT, CONTEXT_HEADER + smiIn(words[LENGTH])).map((word) => {
      const slot = this.#peek.at(word);
      return this.#is(slot, 'ContextCell') ? this.#peek.at(slot.words[CELL_VALUE]) : slot;
    });
  }

  #roleOf(handler: Peeked): Role {
    const shared = this.#sharedOf(handler);
    return shared === undefined ? 'other' : this.#code.roleOf(shared);
  }

  #sharedOf(closure: Peeked): number | undefined {
    return this.#is(closure, 'JSFunction') ? closure.words[this.#sharedAt] : undefined;
  }

  #is({ type }: Peeked, name: string): boolean {
    return type === this.#layout.type(name);
  }
}
