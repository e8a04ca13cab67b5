/** Listens to a library while the tracker runs, for what can't be learned at dump time. Returns a way to stop. */
export type Observer = (tracker: ObserverTools) => () => void;

export interface ObserverTools {
  /**
   * Names the rest of the current synchronous run, and all that it starts, as a task.
   * A function is asked at dump time. It outlives the work, so it must hold the program's objects weakly.
   */
  enterTask(name: string | (() => string | null)): void;
  /**
   * Treats an object as a resource that is started here and now, so that it turns up in `wait.resources`.
   * The tracker holds it weakly, and lists it for as long as `isOpen(object)` holds.
   */
  noteResource<T extends object>(type: string, object: T, isOpen: (object: T) => boolean): void;
  /** Does the same for each AsyncResource of an `async_hooks` type, such as `Piscina.Task`. */
  noteResourcesOf<T extends object>(type: string, isOpen: (object: T) => boolean): void;
}
