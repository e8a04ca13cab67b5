import type { Observer } from '../../observer.js';
import { listen } from './channels.js';

export const CHILD = 'child_process:child';

interface Child {
  readonly _closesGot: number;
  readonly _closesNeeded: number;
}

/** A child loses its handle when it exits, but does not close while another process has its pipes. */
export const observeChildren: Observer = (tracker) =>
  listen<{ readonly process: Child }>({
    child_process: (message) =>
      tracker.noteResource(CHILD, message.process, (child) => child._closesGot < child._closesNeeded),
  });
