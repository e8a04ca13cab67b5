/** Listens to a library while the tracker runs, for what can't be learned at dump time. Returns a way to stop. */
export type Observer = (tracker: ObserverTools) => () => void;

export interface ObserverTools {
  /**
   * Notes an incoming request by its response, and makes it the task of the rest of the current synchronous run and of all
   * that this starts. With `resources`, it is the task of their callbacks instead.
   * `name` is asked at dump time. It outlives the work, so it must hold the program's objects weakly.
   */
  startRequest(
    response: object,
    name: () => string,
    isOpen: (response: object) => boolean,
    resources?: readonly object[],
  ): void;
  /** Gives a request a better name, and makes it the task of the rest of the current synchronous run. */
  resumeRequest(response: object, name: string): void;
  /** Sets the one listener for each call of `process.nextTick` that has arguments. */
  onTick(listener: (tick: object, args: readonly unknown[]) => void): void;
  /**
   * Treats an object as a resource that is started here and now, so that it turns up in `wait.resources`.
   * The tracker holds it weakly, and lists it for as long as `isOpen(object)` holds.
   */
  noteResource<T extends object>(type: string, object: T, isOpen: (object: T) => boolean): void;
  /** Does the same for each AsyncResource of an `async_hooks` type, such as `Piscina.Task`. */
  noteResourcesOf<T extends object>(type: string, isOpen: (object: T) => boolean): void;
}
