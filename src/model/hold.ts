import type { FrameData } from './dump.js';
import type { Value } from './value.js';

/** The key of a hold in an async generator's queue of requests. */
export const GENERATOR_QUEUE = '[[AsyncGeneratorQueue]]';

/** A place where a promise's resolver is kept, or a function that can call it. `Task` stands for one task. */
export interface Hold<Task> {
  /** As a listener for an event, in a collection, or in a plain field or variable. */
  readonly type: 'listener' | 'queue' | 'field';
  /** The emitter, or the object or scope that has the collection or the field. */
  readonly owner: Value;
  /** The event, or the owner's key for the collection or the field. It is `…` where it may be data. */
  readonly key: string;
  /** The listener, the member of the collection, or what is in the field. */
  readonly entry: Value;
  /** The objects that the owner is a part of, nearest first. */
  readonly within: readonly Value[];
  /** Every object and scope around the resolver, nearest first, up to an emitter or a scope. Holds of one wait share it. */
  readonly containers: readonly Value[];
  /** Whether work that has begun has the resolver too: a suspended call, a `then` callback, a timer or a request. */
  readonly isAtWork: boolean;
  /** How many members the collection has. */
  readonly length?: number | undefined;
  /** The entry's place, from 1, in a collection that has an order. */
  readonly position?: number | undefined;
  /** The task that waits on the entry before this one. */
  readonly ahead?: Task | undefined;
  /** What the owner lends or runs; or else the same of the pool that has lent the owner. Holds of one owner share it. */
  readonly slots?: Slots<Task> | undefined;
}

/** The state of a pool, a lock or a limiter. Each count is undefined where it could not be read. */
export interface Slots<Task> {
  readonly owner: Value;
  readonly limit: number | undefined;
  readonly used: number | undefined;
  readonly free: number | undefined;
  /** Empty unless they agree with the counts. */
  readonly leases: readonly Lease<Task>[];
}

/** One slot that is in use: a connection, a release function or a running job. */
export interface Lease<Task> {
  /** What was lent, the owner's wrapper first and then what is in it. Empty for a running job. */
  readonly values: readonly Value[];
  /**
   * - `work`: it is at work for `tasks`, as a job that runs or a connection that has their query.
   * - `task`: only `tasks` refer to it. A suspended call keeps the variables that it has done with.
   * - `running`: code that may run at any time refers to it, such as a timer's callback.
   * - `nobody`: nothing of the program's refers to it.
   */
  readonly keeper: 'work' | 'task' | 'running' | 'nobody' | 'unknown';
  readonly tasks: readonly Task[];
  /** The objects that refer to it directly, other than its owner and its own parts. */
  readonly referrers: readonly Value[];
  /** For `running`: such as `a timer` or `a listener for "finish"`. */
  readonly place?: string | undefined;
  /** The calls that last took it, outermost first, where the tracker knows them. */
  readonly takenAt?: readonly FrameData[] | undefined;
}

/** Gives holds with each task in another form. A task that has none is left out. */
export function holdsWith<From, To>(convert: (task: From) => To | undefined): (hold: Hold<From>) => Hold<To> {
  const known = new Map<Slots<From>, Slots<To>>();
  const leaseWith = (lease: Lease<From>): Lease<To> => {
    const tasks = [...new Set(lease.tasks.map(convert))].filter((task) => task !== undefined);
    return { ...lease, tasks, keeper: lease.tasks.length > 0 && tasks.length === 0 ? 'unknown' : lease.keeper };
  };
  return ({ ahead, slots, ...rest }) => {
    if (slots && !known.has(slots)) known.set(slots, { ...slots, leases: slots.leases.map(leaseWith) });
    return { ...rest, ahead: ahead === undefined ? undefined : convert(ahead), slots: slots && known.get(slots) };
  };
}
