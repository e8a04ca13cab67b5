import { pushTo } from '../model/lists.js';
import type { Reason } from '../model/options.js';
import type { Waiting } from '../model/waiting.js';

/** Which tasks can still finish, and who waits for whom. */
export class Liveness {
  readonly tasks: readonly Waiting[];
  readonly reason: Reason;
  /** The tasks that are proved never to go on, by a proof of their own or of one that they need. */
  readonly stuck: ReadonlySet<Waiting>;
  /** The tasks that lead to a wait that may yet end. The others are stuck, or wait on a ring. */
  readonly free: ReadonlySet<Waiting>;
  /** The free tasks, and those that would be if other code gave them what a holder has. */
  readonly freeable: ReadonlySet<Waiting>;
  readonly #byId: ReadonlyMap<number, Waiting>;
  readonly #waiters = new Map<Waiting, Waiting[]>();
  readonly #likelyWaiters = new Map<number, Waiting[]>();

  constructor(tasks: readonly Waiting[], reason: Reason) {
    this.tasks = tasks;
    this.reason = reason;
    this.#byId = new Map(tasks.map((task) => [task.stack.id, task]));
    for (const task of tasks) for (const needed of this.needsOf(task)) pushTo(this.#waiters, needed, task);
    for (const task of tasks) for (const id of task.stack.leaf?.waitsOn ?? []) pushTo(this.#likelyWaiters, id, task);
    this.stuck = this.#spread(
      (task) => this.hasProof(task),
      // Someone else may yet release what a stuck holder has.
      (task) => ({ each: 1, one: task.needs.length, holder: Infinity })[task.rule],
    );
    const quorum = (task: Waiting): number =>
      this.hasProof(task) ? Infinity : task.rule === 'each' ? task.needs.length : 1;
    this.free = this.#spread((task) => !this.hasProof(task) && task.needs.length === 0, quorum);
    this.freeable = this.#spread(
      (task) => !this.hasProof(task) && (task.needs.length === 0 || task.rule === 'holder'),
      quorum,
    );
  }

  /** Whether the task's own leaf is proved never to settle. */
  hasProof({ stack, proof }: Waiting): boolean {
    return proof !== null || (this.reason === 'drained' && stack.leaf !== null);
  }

  /** Where nothing else is left to end a wait, the tasks that were only likely to end it are all that could. */
  needsOf(task: Waiting): Waiting[] {
    const ids = task.needs.length === 0 && this.hasProof(task) ? task.stack.leaf!.waitsOn : task.needs;
    return ids.flatMap((id) => this.#byId.get(id) ?? []);
  }

  waitersOf(task: Waiting): readonly Waiting[] {
    return this.#waiters.get(task) ?? [];
  }

  /** Those that need the task, and those that it is only likely to let go on. */
  likelyWaitersOf(task: Waiting): readonly Waiting[] {
    return this.#likelyWaiters.get(task.stack.id) ?? [];
  }

  /** The causes, then all that can't go on because of them, nearest first. */
  withWaiters(causes: readonly Waiting[]): Waiting[] {
    const found = new Set(causes);
    for (const task of found) for (const waiter of this.waitersOf(task)) if (!this.free.has(waiter)) found.add(waiter);
    return [...found];
  }

  /** The least set that holds the seeds, and each task with `quorum` of its needs in the set. */
  #spread(isSeed: (task: Waiting) => boolean, quorum: (task: Waiting) => number): Set<Waiting> {
    const found = new Set(this.tasks.filter(isSeed));
    const counts = new Map<Waiting, number>();
    for (const task of found) {
      for (const waiter of this.waitersOf(task)) {
        const count = (counts.get(waiter) ?? 0) + 1;
        counts.set(waiter, count);
        if (count >= quorum(waiter)) found.add(waiter);
      }
    }
    return found;
  }
}
