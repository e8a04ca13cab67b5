import { now } from '../host/timers.js';

// The budget of this much time can be spent at once, so that a program's start-up is captured in full.
const BURST_MS = 10_000;
// A capture that took longer was interrupted, by the collector or by another process.
const MAX_CAPTURE_MS = 0.03;

/** Decides which work is captured, so that capturing keeps within a share of the time. */
export class Sampler {
  readonly #budget: number;
  readonly #burst: number;
  /** The time that may still be spent. A task that was begun may take it down to minus the burst. */
  #credit: number;
  #refilledAt = now();

  constructor(budget: number) {
    this.#budget = budget;
    this.#credit = this.#burst = budget * BURST_MS;
  }

  /** Whether new work may be captured. */
  get hasCredit(): boolean {
    return this.#credit > 0;
  }

  /** Whether work that is being captured may go on. Only a task that never rests gets this far. */
  get hasOverdraft(): boolean {
    return this.#credit > -this.#burst;
  }

  /** Whether the load has passed, so that tasks that were begun without capture can be taken up. */
  get isIdle(): boolean {
    return this.#credit > this.#burst / 2;
  }

  refill(time: number): void {
    this.#credit = Math.min(this.#burst, this.#credit + (time - this.#refilledAt) * this.#budget);
    this.#refilledAt = time;
  }

  /**
   * Counts double, for the collector's work on the captured stack and for reading it later. `task()` captures past the
   * overdraft, so the debt has a floor, far enough down that the next refill does not open the overdraft again.
   */
  charge(captureMs: number): void {
    this.#credit = Math.max(-2 * this.#burst, this.#credit - 2 * Math.min(captureMs, MAX_CAPTURE_MS));
  }
}
