// V8 tunes each of these classes to the shapes that it has seen, so objects that have few shapes get a class of their own.
import { Adopt } from './adopt.js';
import type { Task } from './tasks.js';
import type { Trace } from './trace.js';

/** Ties traces to their promises. */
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

/** Ties traces to their resources. */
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

/** Ties a task to a resource that has no trace to carry it. */
export class TaskStamp extends Adopt {
  #task: Task;

  private constructor(object: object, task: Task) {
    super(object);
    this.#task = task;
  }

  static read(object: object): Task | undefined {
    return #task in object ? object.#task : undefined;
  }

  static write(object: object, task: Task): void {
    if (#task in object) object.#task = task;
    else new TaskStamp(object, task);
  }
}

/** The same for a new tick, microtask or immediate. */
export class StepStamp extends Adopt {
  readonly #task: Task;

  constructor(step: object, task: Task) {
    super(step);
    this.#task = task;
  }

  static read(resource: object): Task | undefined {
    return #task in resource ? resource.#task : undefined;
  }
}
