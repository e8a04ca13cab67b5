import { fileURLToPath } from 'node:url';
import type { Position } from '../model/dump.js';
import type { Site } from '../model/site.js';

/** Finds a site in the original source. Never throws: what can't be read falls back to what V8 said. */
export function locate(site: Site): Position {
  const { script, line, column, functionName } = site;
  const file = script?.startsWith('file:') ? fileURLToPath(script) : script;
  return { functionName, className: null, file, line, column, source: null };
}
