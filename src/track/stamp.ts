import { Adopt } from './adopt.js';
import type { Trace } from './trace.js';

/** Ties traces to their promises. V8 tunes each class to the shapes that it has seen, and promises have few. */
export class PromiseStamp extends Adopt {
  #trace: Trace;

  /** For a promise that is known to have no stamp yet. */
  constructor(promise: object, trace: Trace) {
    super(promise);
    this.#trace = trace;
  }

  static read(promise: object): Trace | undefined {
    return #trace in promise ? promise.#trace : undefined;
  }

  static write(promise: object, trace: Trace): void {
    if (#trace in promise) promise.#trace = trace;
    else new PromiseStamp(promise, trace);
  }
}

/** The same for resources, which have many. */
export class ResourceStamp extends Adopt {
  #trace: Trace;

  private constructor(resource: object, trace: Trace) {
    super(resource);
    this.#trace = trace;
  }

  static read(resource: object): Trace | undefined {
    return #trace in resource ? resource.#trace : undefined;
  }

  static write(resource: object, trace: Trace): void {
    if (#trace in resource) resource.#trace = trace;
    else new ResourceStamp(resource, trace);
  }
}
