import { shared } from '../engine/shared.js';
import { activeTracker } from './active.js';

const state = shared('own-work', () => ({ depth: 0 }));

/** Runs `action` without recording the promises, timers and ports that it makes. */
export function untracked<Result>(action: () => Result): Result {
  const tracker = activeTracker();
  return tracker ? tracker.untracked(action) : action();
}

/** Runs work of ours in the program's thread. The tracker does not record it, and it is never called a blocked loop. */
export function ownWork<Result>(action: () => Result): Result {
  state.depth++;
  try {
    return untracked(action);
  } finally {
    state.depth--;
  }
}

/** Whether an interrupt has landed in `ownWork`. */
export function isInOwnWork(): boolean {
  return state.depth > 0;
}
