import { capture, sitesOf } from '../../engine/call-sites.js';
import type { Site } from '../../model/site.js';

const MAX_FRAMES = 200;
const TRACKER = new URL('../../track/', import.meta.url).href;

/**
 * The calls that the inspector interrupted, innermost first. `entry` is the function that its expression called.
 * An interrupt that lands in the tracker's hook counts as landing in the code that set the hook off.
 */
export function runningSites(entry: (...args: never[]) => unknown): Site[] {
  // The first is the expression itself.
  const sites = sitesOf(capture(MAX_FRAMES, entry)).slice(1);
  const isHook = ({ script }: Site): boolean =>
    script !== null && (script.startsWith(TRACKER) || /^node:internal\/(promise|async)_hooks$/.test(script));
  const firstOwn = sites.findLastIndex(
    ({ script }) => script?.startsWith(TRACKER) && !/\/(tasks|tracker)\.js$/.test(script),
  );
  const rest = sites.slice(firstOwn + 1);
  return rest.slice(
    Math.max(
      0,
      rest.findIndex((site) => !isHook(site)),
    ),
  );
}
