import type { Hold, Slots } from '../../model/hold.js';
import { isTopScope } from '../values/names.js';
import { slotsOf, type Sources } from './slots.js';
import { PARAMETER } from './vocabulary.js';

type Around = Pick<Hold<number>, 'within' | 'slots'>;

/** A pool has its connection directly, or in a wrapper. */
const MAX_STEPS_TO_POOL = 2;

/** What each owner is a part of, and the slots that bear on a wait for it. All its holds share the answer. */
export class Surroundings {
  readonly #sources: Sources;
  readonly #slots = new Map<string, Slots<number> | undefined>();
  readonly #known = new Map<string, Around>();

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  of(owner: number, key: string): Around {
    const { places, values } = this.#sources;
    const id = this.#idOf(owner, key);
    if (!this.#known.has(id)) {
      const within = places.within(owner);
      const pools = within.slice(0, MAX_STEPS_TO_POOL).map((node) => this.#slotsOf(node, ''));
      const pool = pools.find((each) => each?.leases.some((lease) => lease.values.includes(values.of(owner))));
      this.#known.set(id, { within: within.map((node) => values.of(node)), slots: pool ?? this.#slotsOf(owner, key) });
    }
    return this.#known.get(id)!;
  }

  #slotsOf(owner: number, key: string): Slots<number> | undefined {
    const { values, waits, scan } = this.#sources;
    const id = this.#idOf(owner, key);
    if (!this.#slots.has(id)) {
      // A scope that has only a resolver is that of one wait.
      const isOfOneWait =
        scan.heap.isContext(owner) && waits.get(owner)?.every(([, place]) => PARAMETER.test(place.key));
      const isSearched = !isOfOneWait && values.of(owner).package !== 'node';
      this.#slots.set(id, isSearched ? slotsOf(owner, key, this.#sources) : undefined);
    }
    return this.#slots.get(id);
  }

  /** A module's scope is a different owner for each of its variables. */
  #idOf(owner: number, key: string): string {
    const { heap } = this.#sources.scan;
    return heap.isContext(owner) && isTopScope(heap, owner) ? `${owner} ${key}` : String(owner);
  }
}
