import { Adopt } from './adopt.js';
import type { Trace } from './trace.js';

/** Ties traces to their promises and resources. */
export class Stamp extends Adopt {
  #trace: Trace;

  /** For an object that is known to have no stamp yet. */
  constructor(object: object, trace: Trace) {
    super(object);
    this.#trace = trace;
  }

  static read(object: object): Trace | undefined {
    return #trace in object ? object.#trace : undefined;
  }

  /** The same as `read`. V8 tunes each function to the shapes that it has seen, and promises have few. */
  static readPromise(promise: object): Trace | undefined {
    return #trace in promise ? promise.#trace : undefined;
  }

  static write(object: object, trace: Trace): void {
    if (#trace in object) object.#trace = trace;
    else new Stamp(object, trace);
  }
}
