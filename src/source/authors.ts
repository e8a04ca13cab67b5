import { isOwnFile } from '../engine/own-code.js';
import type { FrameData } from '../model/dump.js';
import { memo } from '../model/memo.js';
import { orElse } from '../model/or-else.js';
import type { Site } from '../model/site.js';
import { fileOfScript } from './files.js';
import { installedFolderOf, packageOfFile, type Package } from './packages.js';
import type { ScriptMap } from './script-map.js';
import { mapOfScript } from './script.js';

/** Whose code something is. */
export interface Author {
  /** `node` for Node's own, and null for the user's. */
  readonly package: string | null;
  readonly version?: string | undefined;
}

/** The name for a source that a map lists as a third party's, where its path names no package. */
const UNNAMED: Package = { name: 'third-party code', version: undefined };

/** Whose file a script is. A bundle is the user's. Undefined for code that has no file, such as V8's. */
export function authorOf(script: string | null | undefined): Author | undefined {
  if (!script || script.startsWith('<') || script.startsWith('evalmachine')) return undefined;
  if (script.startsWith('node:')) return { package: 'node' };
  const file = fileOfScript(script);
  if (isOwnFile(file)) return { package: 'taskscope' };
  const found = packageOfFile(file);
  return found ? { package: found.name, version: found.version } : { package: null };
}

/** Whose code is at a position. In the user's bundle, the map tells. */
export function authorAt(place: Pick<Site, 'script' | 'line' | 'column'> | null | undefined): Author | undefined {
  const author = authorOf(place?.script);
  if (author?.package !== null || !place?.line) return author;
  const map = orElse(() => mapOfScript(place.script!), null);
  const found = map && packageInMap(map, map.originalOf(place.line, place.column ?? 1)?.file);
  return found ? { package: found.name, version: found.version } : author;
}

/**
 * Whose code a frame is. The file that runs decides. Only in the user's own bundle, or in a tool's cache, does the
 * original file tell.
 */
export function packageFields(
  script: string | null,
  original: string | null,
): Pick<FrameData, 'package' | 'packageVersion'> {
  const owner = script === null || original === null ? undefined : packageOfFrame(script, original);
  return { package: owner?.name ?? null, ...(owner?.version && { packageVersion: owner.version }) };
}

function packageOfFrame(script: string, original: string): Package | undefined {
  const generated = fileOfScript(script);
  if (installedFolderOf(generated) !== undefined) return packageOfFile(generated);
  const map = authorOf(script)?.package === null ? orElse(() => mapOfScript(script), null) : null;
  return map ? packageInMap(map, map.hasSource(original) ? original : undefined) : packageOfFile(original);
}

/** With no file, it is the code that the bundler put around the sources. */
function packageInMap(map: ScriptMap, file: string | undefined): Package | undefined {
  if (file === undefined) return packageOfChunk(map);
  return packageOfFile(file) ?? (map.ignores(file) ? UNNAMED : undefined);
}

/** A chunk that has no source of the user's has no code of theirs between its sources either. */
const packageOfChunk = memo((map: ScriptMap): Package | undefined => {
  const packages = map.sources.map((file) => packageInMap(map, file));
  if (packages.length === 0 || packages.includes(undefined)) return undefined;
  return packages.every((each) => each === packages[0]) ? packages[0] : UNNAMED;
});
