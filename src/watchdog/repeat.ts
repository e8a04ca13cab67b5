import { complain } from '../host/complain.js';
import { clearInterval, setInterval } from '../host/timers.js';
import { ownWork } from '../track/own-work.js';

/** Calls `action` on a timer that no dump shows and that keeps nothing alive. Returns the way to stop. */
export function repeat(ms: number, action: () => void): () => void {
  const timer = ownWork(() => setInterval(() => guarded(action), ms).unref());
  return () => clearInterval(timer);
}

function guarded(action: () => void): void {
  try {
    ownWork(action);
  } catch (error) {
    complain(error);
  }
}
