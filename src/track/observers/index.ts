import { observeObjects } from './objects.js';
import type { Observer } from './observer.js';
import { piscinaTasks } from './piscina.js';
import { requests } from './requests.js';
import { observeUndici } from './undici.js';

/** These load with the tracker, so they import as little as they can. */
export const observers: readonly Observer[] = [observeUndici, observeObjects, requests, piscinaTasks];
