import { basename, dirname, isAbsolute, join, parse } from 'node:path';
import { orElse } from '../model/or-else.js';
import { readDiskFile } from '../source/files.js';

/** A file, and the package that it is part of. */
export interface ModuleInfo {
  /** The file's name without its folder and extension. */
  readonly name: string;
  /** An absolute path, or `node:…`. */
  readonly path: string;
  /** The `name` in the nearest package.json. */
  readonly package: string | null;
  /** The folder of that package.json. */
  readonly packageRoot: string | null;
}

// A build writes a package.json with only these into dist/esm, and that makes no package of the folder.
const MARKER_KEYS = new Set(['type', 'sideEffects']);

/** Describes the module in a file. */
export function moduleAt(path: string): ModuleInfo {
  const name = path.startsWith('node:') ? path : parse(path).name;
  let marked: string | null = null;
  for (const folder of isAbsolute(path) ? foldersAbove(path) : []) {
    const manifest = readManifest(folder);
    if (!manifest) continue;
    if (Object.keys(manifest).every((key) => MARKER_KEYS.has(key))) marked ??= folder;
    else return { name, path, package: typeof manifest.name === 'string' ? manifest.name : null, packageRoot: folder };
  }
  return { name, path, package: null, packageRoot: marked };
}

function* foldersAbove(path: string): Generator<string> {
  for (let folder = dirname(path); basename(folder) !== 'node_modules'; folder = dirname(folder)) {
    yield folder;
    if (folder === dirname(folder)) return;
  }
}

function readManifest(folder: string): { name?: unknown } | null {
  const file = readDiskFile(join(folder, 'package.json'));
  // A file that is no JSON still marks a package, whose name is unknown.
  return orElse(() => file && (Object(JSON.parse(file.source.text)) as object), { name: null });
}
