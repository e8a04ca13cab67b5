import { shared } from '../engine/shared.js';
import { activeTracker } from './active.js';

const state = shared('own-work', () => ({ depth: 0 }));

/** Runs work of ours in the program's thread. The tracker does not record it, and it is never called a blocked loop. */
export function ownWork<Result>(action: () => Result): Result {
  const tracker = activeTracker();
  state.depth++;
  try {
    return tracker ? tracker.untracked(action) : action();
  } finally {
    state.depth--;
  }
}

/** Whether an interrupt has landed in `ownWork`. */
export function isInOwnWork(): boolean {
  return state.depth > 0;
}
