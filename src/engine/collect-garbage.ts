import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

type Collect = (options?: { readonly type: 'minor' }) => void;

let collect: Collect | undefined;

/** Runs a full collection, which takes time in proportion to the heap. */
export function collectGarbage(): void {
  collect ??= findCollector();
  // What a WeakRef gave out is kept until the end of a run of microtasks, and the run of an empty queue will do.
  runInNewContext('', undefined, { microtaskMode: 'afterEvaluate' });
  collect();
}

/** Empties the young generation, which takes a moment. */
export function collectYoung(): void {
  (collect ??= findCollector())({ type: 'minor' });
}

// The flag only decides whether a new context gets `gc`, so it is set for just one.
function findCollector(): Collect {
  const exposed = runInNewContext('globalThis.gc') as Collect | undefined;
  if (exposed) return exposed;
  setFlagsFromString('--expose-gc');
  try {
    return runInNewContext('globalThis.gc ?? (() => {})') as Collect;
  } finally {
    setFlagsFromString('--no-expose-gc');
  }
}
