import { now } from '../host/timers.js';
import type { Sampler } from './sampler.js';

/** Decides whether the running code has its stacks captured. Reading the clock is slow, so it also keeps the time. */
export class Shutter {
  /** Undefined in full mode. */
  sampler: Sampler | undefined;
  isOpen = true;
  /** When the clock was last read. */
  time = 0;
  #wasDerived = false;

  readClock(): void {
    this.time = now();
    this.sampler?.refill(this.time);
  }

  /** At a callback that may begin new work. It `continues` if it was captured itself, a moment ago. */
  begin(continues: boolean): void {
    this.readClock();
    const { sampler } = this;
    this.isOpen = !sampler || (continues ? sampler.hasOverdraft : sampler.hasCredit);
  }

  /** At a later step of some work, which stays as it began while there is load. */
  resume(wasCaptured: boolean, hasRested: boolean): void {
    const { sampler } = this;
    if (sampler && hasRested) this.readClock();
    this.isOpen = !sampler || (wasCaptured ? sampler.hasOverdraft : sampler.isIdle);
  }

  /** At each promise. A run that starts task after task is cut between two of them: where one has just suspended. */
  cutBetweenTasks(isDerived: boolean): void {
    if (this.sampler && !isDerived && this.#wasDerived && !this.sampler.hasOverdraft) this.isOpen = false;
    this.#wasDerived = isDerived;
  }

  /** Counts the time since the clock was read as spent on capturing. */
  charge(): void {
    this.sampler?.charge(now() - this.time);
  }
}
