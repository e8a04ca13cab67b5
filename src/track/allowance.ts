/** Lets something be done freely in a quiet program, and only now and then in a busy one. */
export class Allowance {
  readonly #burst: number;
  readonly #perMs: number;
  #left: number;
  #askedAt = 0;

  constructor({ burst, perSecond }: { readonly burst: number; readonly perSecond: number }) {
    this.#left = this.#burst = burst;
    this.#perMs = perSecond / 1000;
  }

  /** Whether it may be done once more at this time, in milliseconds. */
  take(time: number): boolean {
    this.#left = Math.min(this.#burst, this.#left + (time - this.#askedAt) * this.#perMs);
    this.#askedAt = time;
    if (this.#left < 1) return false;
    this.#left--;
    return true;
  }
}
