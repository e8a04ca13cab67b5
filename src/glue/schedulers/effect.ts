import type { Member, Value } from '../../model/value.js';
import type { Glue, Program, Wait, WaitMeaning } from '../types.js';

const NAME = 'effect';
const FIELDS = ['_stack', '_observers', '_children'] as const;

/** Effect 3 and 4: each fiber is a task, and the generators on its stack are its frames. */
export const effect: Glue = {
  name: NAME,
  tasks: (program) => (program.mayRun(NAME) ? fibersOf(program).roots() : undefined),
  unwrap(item, program) {
    const fiber = fiberIn(item, program);
    return fiber && [...generatorsOf(fiber), fibersOf(program).waitOf(fiber)];
  },
  describeTask(item, program) {
    const fiber = fiberIn(item, program);
    return fiber && { spawned: fibersOf(program).withCode(childrenOf(fiber)) };
  },
  describeLeaf(wait) {
    const { item, origin, program } = wait;
    const meaning = meanings.get(item as object);
    const mayBeOurs = origin.length === 0 || origin.some((frame) => frame.package === NAME);
    if (meaning || !item || !mayBeOurs || !program.mayRun(NAME)) return meaning;
    const fiber = fibersOf(program).behind(wait);
    return fiber && { kind: 'task', description: 'the end of an Effect fiber', waitsOn: [fiber] };
  },
  elaborateFrame: (frame) => (frame.package === NAME ? { hide: true } : undefined),
};

/** What each of the items that this file makes up stands for. */
const meanings = new WeakMap<object, WaitMeaning>();
const known = new WeakMap<Program, Fibers>();

function fibersOf(program: Program): Fibers {
  if (!known.has(program)) known.set(program, new Fibers(program));
  return known.get(program)!;
}

/**
 * A fiber does not say what it waits on. That thing has the fiber's `resume` function, so the semaphores, queues, timers
 * and other fibers are asked whose they have.
 */
class Fibers {
  readonly #all: readonly Value[];
  readonly #byResume = new Map<Value | undefined, Value>();
  readonly #waits = new Map<Value | undefined, () => unknown>();
  readonly #joins = new Map<Value | undefined, Set<Value>>();
  readonly #byPromise = new Map<Value | undefined, Value>();
  /** Those of `runPromise`, oldest first. */
  readonly #promised: Value[] = [];
  #holders: Map<Value | undefined, Set<Value>> | undefined;
  #orders: { readonly tasks: Wait['tasks']; readonly list: readonly number[] } | undefined;

  constructor(program: Program) {
    const idOf = (fiber: Value): number => fiber.number('_fiberId', 'id') ?? fiber.number('id') ?? 0;
    this.#all = program
      .objectsWith(...FIELDS)
      .filter(isPending)
      .sort((a, b) => idOf(a) - idOf(b));
    if (this.#all.length === 0) return;
    for (const fiber of this.#all) this.#byResume.set(fiber.object('_asyncInterruptor'), fiber);
    this.#byResume.delete(undefined);
    for (const fiber of this.#all) this.#noteObservers(fiber);
    this.#noteWaiters(program);
    for (const { callback, source } of program.callbacks) {
      this.#waits.set(this.#resumedBy(variableOf(callback, 'task') ?? callback), () => source);
    }
  }

  roots(): Value[] {
    const children = new Set(this.#all.flatMap(childrenOf));
    return this.withCode(this.#all.filter((fiber) => !children.has(fiber)));
  }

  /** The fibers that have a generator. One that has none is as a rule Effect's own, and its children stand for it. */
  withCode(fibers: readonly Value[]): Value[] {
    const found = new Set(fibers);
    for (const fiber of found) if (!hasCode(fiber)) for (const child of childrenOf(fiber)) found.add(child);
    return [...found].filter(hasCode);
  }

  waitOf(fiber: Value): unknown {
    const awaited = new Set(this.#joins.get(fiber));
    if (awaited.size === 0) return this.#waits.get(fiber)?.() ?? leaf(unexplained(fiber));
    // `all`, `forEach` and `race` put fibers of their own in between.
    const isRelay = (each: Value): boolean => !hasCode(each) && this.#joins.has(each);
    for (const each of awaited) if (isRelay(each)) for (const next of this.#joins.get(each)!) awaited.add(next);
    const fibers = [...awaited].filter((each) => !isRelay(each));
    if (fibers.length === 1) return leaf({ kind: 'task', description: 'the end of a fiber', waitsOn: fibers });
    return leaf({ kind: 'task', description: 'the fibers below', children: fibers });
  }

  /** The fiber that settles the promise of a `runPromise`. */
  behind({ item, view, task, tasks }: Wait): Value | undefined {
    if (this.#byPromise.size > 0) return this.#byPromise.get(view(item as object));
    // Only a heap leads from a resolver to its promise. But version 3 makes each promise just before its fiber.
    if (this.#orders?.tasks !== tasks) {
      const made = tasks.filter(({ leafOrigin }) => /[\\/]effect[\\/].*\bruntime\.[jt]s$/.test(fileOf(leafOrigin)));
      this.#orders = { tasks, list: [...new Set(made.map(({ leafOrder }) => leafOrder))].sort((a, b) => a - b) };
    }
    const { list } = this.#orders;
    return list.length === this.#promised.length ? this.#promised[list.indexOf(task.leafOrder)] : undefined;
  }

  #noteObservers(fiber: Value): void {
    for (const observer of objectsIn(fiber.object('_observers'))) {
      const resolve = variableOf(observer, 'resolve');
      const promise = resolve?.object('[[Promise]]');
      if (resolve?.isResolver) this.#promised.push(fiber);
      if (promise) this.#byPromise.set(promise, fiber);
      const waiter = this.#resumedBy(observer, true);
      if (waiter && waiter !== fiber) this.#joins.set(waiter, (this.#joins.get(waiter) ?? new Set<Value>()).add(fiber));
    }
  }

  #noteWaiters(program: Program): void {
    const note = (waiters: readonly (Value | undefined)[], meaning: () => WaitMeaning): void => {
      for (const waiter of waiters) this.#waits.set(waiter && this.#resumedBy(waiter), () => leaf(meaning()));
    };
    const joinersOf = (deferred: Value | undefined): Value[] =>
      objectsIn(deferred?.object('state', 'current', 'joiners'));
    for (const [owner, key] of [
      ['_tag', 'joiners'],
      ['resumes', 'resumes'],
    ] as const) {
      for (const each of program.objectsWith(key, owner)) note(objectsIn(each.object(key)), () => DEFERRED);
    }
    for (const latch of program.objectsWith('waiters', 'scheduled'))
      note(objectsIn(latch.object('waiters')), () => LATCH);
    for (const queue of program.objectsWith('shutdownHook', 'strategy')) {
      const takers = queue.object('takers') ?? queue.object('pollers');
      note(linkedIn(takers).flatMap(joinersOf), () => EMPTY);
      note(
        linkedIn(queue.object('strategy', 'putters')).flatMap((putter) => joinersOf(putter.object('1'))),
        () => FULL,
      );
    }
    for (const state of program.objectsWith('takers', 'offers')) {
      note(objectsIn(state.object('takers')), () => EMPTY);
      note(objectsIn(state.object('offers')), () => FULL);
    }
    for (const semaphore of program.objectsWith('taken', 'permits', 'waiters')) {
      note(objectsIn(semaphore.object('waiters')), () => this.#permitOf(semaphore));
    }
  }

  #permitOf(semaphore: Value): WaitMeaning {
    const [taken, permits] = [semaphore.number('taken'), semaphore.number('permits')];
    const count = taken === undefined || permits === undefined ? '' : `, ${taken} of ${permits} taken`;
    const holders = [...(this.#holdersOf(semaphore) ?? [])];
    // A permit that was taken by hand can be given back by any code.
    const mayEndAnyway = taken === undefined || holders.length < taken;
    return { kind: 'lock', description: `a permit of a semaphore${count}`, waitsOn: holders, mayEndAnyway };
  }

  /** `withPermits` leaves a finalizer on the stack, which gives the permits back. */
  #holdersOf(semaphore: Value): Set<Value> | undefined {
    if (!this.#holders) {
      this.#holders = new Map();
      for (const fiber of this.#all) {
        for (const frame of objectsIn(fiber.object('_stack'))) {
          const [third, fourth] = [frame.object('effect_instruction_i1'), frame.object('onExit')];
          const release = third && variableOf(third, 'finalizer')?.object('effect_instruction_i0');
          const held = release ? release.object('this') : fourth?.functionName === '' && variableOf(fourth, 'self');
          if (held) this.#holders.set(held, (this.#holders.get(held) ?? new Set<Value>()).add(fiber));
        }
      }
    }
    return this.#holders.get(semaphore);
  }

  /** The fiber whose `resume` the function is, or may call. `mayOnlySee` is for one that does so through others. */
  #resumedBy(start: Value, mayOnlySee = false): Value | undefined {
    const functions = new Set([start]);
    for (const fn of functions) {
      // A promise keeps the `resume` of a wait that was interrupted, and the fiber has gone on to another.
      const isUnused = (flag: string): boolean =>
        fn.type === 'function' && fn.mayUse(flag) && fn.boolean(flag) !== true;
      const third = this.#byResume.get(fn) ?? (isUnused('alreadyCalled') && fn.object('this'));
      const fiber = third || (isUnused('resumed') && fn.object('fiber'));
      if (fiber) return fiber;
      for (const name of ['backingResume', 'resume', 'resolve', 'cb']) {
        const next = mayOnlySee && fn === start && name === 'resume' ? fn.object(name) : variableOf(fn, name);
        if (next?.type === 'function') functions.add(next);
      }
    }
    return undefined;
  }
}

const DEFERRED = { kind: 'deferred', description: 'a Deferred that is not completed' };
const LATCH = { kind: 'lock', description: 'a latch that is closed' };
const EMPTY = { kind: 'queue', description: 'the next item of a queue' };
const FULL = { kind: 'queue', description: 'room in a queue that is full' };

function unexplained(fiber: Value): WaitMeaning {
  if (fiber.boolean('_running')) return { kind: 'running', description: 'the fiber is running, or is about to' };
  return { description: 'a callback, or Effect.never' };
}

function fiberIn(item: unknown, program: Program): Value | undefined {
  const value = typeof item === 'object' && item !== null ? program.view(item) : undefined;
  return value?.type === 'object' && isPending(value) ? value : undefined;
}

function isPending(value: Value): boolean {
  const isFiber = value.object('_stack') !== undefined && value.object('addObserver') !== undefined;
  return isFiber && !value.object('_exitValue') && !value.object('_exit');
}

function childrenOf(fiber: Value): Value[] {
  return objectsIn(fiber.object('_children')).filter(isPending);
}

function hasCode(fiber: Value): boolean {
  return generatorsOf(fiber).length > 0;
}

function generatorsOf(fiber: Value): Value[] {
  return objectsIn(fiber.object('_stack')).flatMap((frame) => {
    const third = frame.string('_op') === 'Iterator' ? frame.object('effect_instruction_i0') : undefined;
    // Early releases of version 3 drive a generator with `flatMap`.
    const next = frame.string('_op') === 'OnSuccess' ? frame.object('effect_instruction_i1') : undefined;
    const early = next?.mayUse('iterator') && next.mayUse('run') ? next.object('iterator') : undefined;
    return third ?? early ?? frame.object('iterator') ?? [];
  });
}

/** The members of one of version 3's mutable queues. */
function linkedIn(queue: Value | undefined): Value[] {
  const nodes = new Set([queue?.object('queue', 'head')]);
  for (const node of nodes) nodes.add(node?.object('next'));
  return [...nodes].flatMap((node) => node?.object('value') ?? []);
}

function fileOf(origin: Wait['origin']): string {
  return origin.findLast(({ file }) => file !== null)?.file ?? '';
}

function leaf(meaning: WaitMeaning): object {
  const item = {};
  meanings.set(item, meaning);
  return item;
}

/** A function sees the variables of the closures beside it too. */
function variableOf(owner: Value, name: string): Value | undefined {
  return owner.type !== 'function' || owner.mayUse(name) ? owner.object(name) : undefined;
}

function objectsIn(list: Value | undefined): Value[] {
  return (
    list?.members().filter((member: Member): member is Value => typeof member === 'object' && member !== null) ?? []
  );
}
