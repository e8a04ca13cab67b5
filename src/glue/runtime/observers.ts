import type { Observer } from '../observer.js';

/** These load with the tracker, so they import as little as they can. */
export const runtimeObservers: readonly Observer[] = [];
