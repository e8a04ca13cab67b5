import { memo } from '../../model/memo.js';
import type { Wait } from '../types.js';
import { commonTo, type Endpoint } from './endpoints/endpoint.js';
import { Nearby } from './nearby.js';

/** Picks, for each of the waits of one place, its own among the endpoints that it might be on. */
export class Choice {
  readonly #nearby: Nearby<Endpoint>;
  readonly #isPaired: boolean;
  readonly #turns = new Map<readonly Endpoint[], number>();

  /** `isPaired` says that one line made all the endpoints, and that each has one of the waits. */
  constructor(endpoints: readonly Endpoint[], isPaired = false) {
    this.#nearby = new Nearby(endpoints);
    this.#isPaired = isPaired;
  }

  /** Where several might be meant, only what is true of them all. */
  endpointFor(wait: Wait): Endpoint | undefined {
    const near = this.#nearby.to(wait);
    if (!this.#isPaired || near.length === 0) return commonEndpoint(near.length > 0 ? near : this.#nearby.all);
    const turn = this.#turns.get(near) ?? 0;
    this.#turns.set(near, turn + 1);
    return near[turn % near.length];
  }
}

export const commonEndpoint = memo(commonTo);
