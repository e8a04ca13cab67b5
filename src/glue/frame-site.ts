import type { Position } from '../model/dump.js';
import type { Site } from '../model/site.js';

const sites = new WeakMap<Position, Site>();

/** Where a frame is in the code that V8 runs, before source maps. */
export function siteOf(frame: Position): Site | undefined {
  return sites.get(frame);
}

export function rememberSite(frame: Position, site: Site): void {
  sites.set(frame, site);
}
