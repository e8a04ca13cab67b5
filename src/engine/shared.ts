/**
 * What copies of taskscope in one thread share, each under `Symbol.for('taskscope.KEY')` on the global object. These are
 * an interface between releases. A key is never removed or renamed, and its value only gains optional members.
 */
export type SharedKey =
  | 'annotations' // What `annotate()` was told.
  | 'answer' // The way for another thread to ask for a dump.
  | 'blocks' // The watches for a blocked event loop.
  | 'clock' // The real clock, from before any fake one.
  | 'customizations' // What `customize()` was told.
  | 'dump-signal' // The way to remove the listener for SIGUSR2.
  | 'endpoint' // The way for `attach` to ask for a dump.
  | 'entry-script' // The script that Node was given.
  | 'exit-gate' // Set once the exit closes the inspector sessions of our threads.
  | 'mocha' // Set once the adapter for Mocha is in place.
  | 'item-ids' // The id of each task that glue has listed.
  | 'node-test' // Set once the adapter for node:test is in place.
  | 'numbering' // The numbers by which a copy of memory is matched with the tracker's graph.
  | 'program-glue' // Set once the program has annotated a promise or customized a function.
  | 'own-work' // Whether the running code is ours.
  | 'preload' // Set once `taskscope/register` has run.
  | 'registrations' // What `registerGlue()` was told.
  | 'sourceMapProviders' // The test runners' ways to find a source map.
  | 'test-monitor' // The way for a monitor's thread to interrupt a test that blocks.
  | 'timers' // The real timers.
  | 'tracker' // The `ActiveTracker`, and through it each `WaitGraph`.
  | 'undici progress'; // How far each of undici's requests has got.

/** Returns the one value of that key in this thread, whichever copy of taskscope made it. */
export function shared<T extends object>(key: SharedKey, create: () => T): T {
  const existing = findShared<T>(key);
  if (existing) return existing;
  const value = create();
  Reflect.defineProperty(globalThis, Symbol.for(`taskscope.${key}`), { value, configurable: true });
  return value;
}

/** Returns the value that {@link shared} stored, if there is one. */
export function findShared<T extends object>(key: SharedKey): T | undefined {
  return Reflect.get(globalThis, Symbol.for(`taskscope.${key}`)) as T | undefined;
}

/** Source text that gives that value in whichever thread runs it. */
export function sharedExpression(key: SharedKey): string {
  return `globalThis[Symbol.for(${JSON.stringify(`taskscope.${key}`)})]`;
}
