import type { TrackOptions } from '../model/options.js';
import { takeDump } from './snapshot.js';
import { startTracking, type Tracker } from './start-tracking.js';

/**
 * Starts to record what each async call in this thread waits for. Work that began earlier is shown as unknown.
 * Calls nest, and share one tracker.
 *
 * @example
 * using tracker = track();
 * startTheWork();
 * console.error(snapshot().format());
 */
export function track(options: TrackOptions = {}): Tracker {
  return startTracking(options, takeDump);
}
