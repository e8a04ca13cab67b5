import { inParts, joinPeriods, type Period } from './period.js';

const MOST_PERIODS = 80;

/** The looks of a recording in order. Neighbours are joined as it grows, so an hour takes no more room than a minute. */
export class Timeline {
  #periods: Period[] = [];
  #periodMs = 0;

  get periods(): readonly Period[] {
    return this.#periods;
  }

  add(look: Period): void {
    const latest = this.#periods.at(-1);
    if (latest && latest.ms < this.#periodMs) this.#periods.push(joinPeriods(this.#periods.pop()!, look));
    else this.#periods.push(look);
    if (this.#periods.length < MOST_PERIODS) return;
    this.#periods = inParts(this.#periods, MOST_PERIODS / 2);
    this.#periodMs = this.#periods.reduce((sum, { ms }) => sum + ms, 0) / this.#periods.length;
  }
}
