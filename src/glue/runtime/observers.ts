import type { Observer } from '../observer.js';
import { observeChildren } from './observe/children.js';
import { observeHttp } from './observe/http.js';
import { observeUndici } from './observe/undici.js';
import { observeWorkers } from './observe/workers.js';

/** These load with the tracker, so they import as little as they can. */
export const runtimeObservers: readonly Observer[] = [observeUndici, observeHttp, observeChildren, observeWorkers];
