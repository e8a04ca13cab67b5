import type { EntriesOf } from '../../model/take.js';

const GENERATION_SIZE = 16_384;

/** A WeakMap that can be listed, and that forgets its oldest entries, however many of their keys are alive. */
export class Generations<Item> {
  #young = new WeakMap<object, Item>();
  #old = new WeakMap<object, Item>();
  #count = 0;

  get(key: object): Item | undefined {
    return this.#young.get(key) ?? this.#old.get(key);
  }

  set(key: object, item: Item): void {
    if (this.#young.has(key)) return;
    if (++this.#count > GENERATION_SIZE) {
      this.#old = this.#young;
      this.#young = new WeakMap();
      this.#count = 1;
    }
    this.#young.set(key, item);
  }

  entries(entriesOf: EntriesOf): [object, Item][] {
    return this.#count === 0 ? [] : [...entriesOf(this.#old), ...entriesOf(this.#young)];
  }
}
