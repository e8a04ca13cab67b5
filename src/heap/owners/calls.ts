import { pushTo } from '../../model/lists.js';
import { NONE, type Heap } from '../heap.js';
import { membersOf } from '../producers.js';
import type { Scan } from '../scan.js';
import { authorOfNode } from '../values/authors.js';

/** One step of a chain of promises. */
export interface Step {
  /** The suspended call or the callback that settles the promise, or `NONE` when it only follows another. */
  readonly code: number;
  readonly target: number;
}

const MAX_STEPS = 200;

/** The heap's suspended calls and pending callbacks, each known by the promise that it will settle. */
export class Calls {
  readonly #scan: Scan;
  readonly #heap: Heap;
  readonly #promises = new Map<number, number>();
  #byPackage: Map<unknown, number[]> | undefined;

  constructor(scan: Scan) {
    this.#scan = scan;
    this.#heap = scan.heap;
    for (const [promise, { generator }] of scan.awaits) this.#promises.set(generator, promise);
    for (const [promise, { node }] of scan.derivations) this.#promises.set(node, promise);
  }

  /** For a suspended call or a reaction. `NONE` for any other node. */
  promiseOf(node: number): number {
    return this.#promises.get(node) ?? NONE;
  }

  /** The other way. */
  holderOf(promise: number): number {
    return this.#scan.awaits.get(promise)?.generator ?? this.#scan.derivations.get(promise)?.node ?? NONE;
  }

  /** Undefined at the end of a chain. */
  stepOf(promise: number): Step | undefined {
    const awaiting = this.#scan.awaits.get(promise);
    if (awaiting) return { code: awaiting.generator, target: awaiting.reaction.source };
    const reaction = this.#scan.derivations.get(promise);
    if (reaction)
      return {
        code: reaction.onFulfilled === NONE ? reaction.onRejected : reaction.onFulfilled,
        target: reaction.source,
      };
    const { combinator, members: [only] = [] } = membersOf(this.#scan, promise) ?? {};
    return combinator || only === undefined ? undefined : { code: NONE, target: only };
  }

  /** The function of a suspended call, or the callback itself. */
  functionOf(code: number): number {
    return this.#heap.type(code) === 'closure' ? code : this.#heap.follow(code, 'function');
  }

  /** The promises of the package's calls and callbacks. */
  inPackage(name: string): readonly number[] {
    if (!this.#byPackage) {
      this.#byPackage = new Map();
      for (const promise of this.#promises.values()) {
        pushTo(
          this.#byPackage,
          authorOfNode(this.#heap, this.functionOf(this.stepOf(promise)!.code))?.package,
          promise,
        );
      }
    }
    return this.#byPackage.get(name) ?? [];
  }

  /** The first of the user's calls and callbacks among this one and those that it waits for. */
  firstOfUser(start: number): number | undefined {
    let promise = start;
    for (let count = 0, step = this.stepOf(promise); step && count < MAX_STEPS; count++, step = this.stepOf(promise)) {
      if (step.code !== NONE && authorOfNode(this.#heap, this.functionOf(step.code))?.package === null) return promise;
      promise = step.target;
    }
    return undefined;
  }
}
