import type { Observer } from '../observer.js';
import { observeObjects } from './observe/objects.js';
import { observeUndici } from './observe/undici.js';

/** These load with the tracker, so they import as little as they can. */
export const runtimeObservers: readonly Observer[] = [observeUndici, observeObjects];
