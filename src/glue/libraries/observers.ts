import type { Observer } from '../observer.js';
import { piscinaTasks } from './piscina-tasks.js';
import { requests } from './requests.js';

/** These load with the tracker, so they import as little as they can. */
export const libraryObservers: readonly Observer[] = [requests, piscinaTasks];
