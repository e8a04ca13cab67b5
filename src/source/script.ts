import { existsSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { performance } from 'node:perf_hooks';
import { isInsideVm } from '../engine/live-functions.js';
import { nodeRequire } from '../engine/load-own.js';
import { findLoadedScripts } from '../engine/loaded-scripts.js';
import type { Site } from '../model/site.js';
import { type DiskFile, fileOfScript, onDisk, readDiskFile, setRoot } from './files.js';
import { fits } from './fit.js';
import { mapKeptByNode, mapNamedIn, mapOnDisk, providedMap } from './maps.js';
import { noteFile } from './notes.js';
import type { ScriptMap } from './script-map.js';
import { SourceText } from './text.js';

/** What is known of the code that a site is in. */
export interface Script {
  /** The text that V8 runs, or null where that is not at hand. */
  readonly source: SourceText | null;
  readonly map: ScriptMap | null;
  /** Whether a loader compiled the file as it loaded it, so that V8's positions mean nothing in the file. */
  readonly compiledInMemory: boolean;
  /** When the code was compiled, as near as is known. An original that is newer may not be what was compiled. */
  readonly builtAt: number;
}

/** The process that the sites come from. */
export interface Owner {
  /** In ms since the epoch. */
  readonly startedAt: number;
  /** Where its files are, when it has a file system of its own. */
  readonly root?: string | undefined;
  /** Each text that it has loaded under a name. Without these, a file that was written later gives no source lines. */
  readonly textsOf?: (name: string) => string[];
}

interface Versions {
  /** The file as it was when these were found. */
  readonly stamp: number | undefined;
  readonly presumed: Script | null;
  loaded?: readonly Script[];
}

// Node names a module from stdin, `--eval` or a worker's `eval` as if it were a file in the working folder.
const MADE_UP_NAME = /^\[eval\d*\]$/;

const versionsByName = new Map<string, Versions>();
let owner: Owner & { readonly isThisProcess: boolean } = { isThisProcess: true, startedAt: performance.timeOrigin };

/** Says that sites come from another process. */
export function locateForProcess(other: Owner): void {
  owner = { ...other, isThisProcess: false };
  setRoot(other.root ?? '');
  versionsByName.clear();
}

/** When the process that owns the sites started. A file that is older was loaded as it is now. */
export function processStart(): number {
  return owner.startedAt;
}

/** Finds the code that `site` is in. The file on disk is believed only if it is old enough and the site fits it. */
export function scriptOf(name: string, site: Site): Script {
  const file = fileOfScript(name);
  const disk = isAbsolute(file) ? readDiskFile(file) : null;
  const versions = versionsOf(name, disk);
  const { presumed } = versions;
  if (presumed?.map) return presumed;
  const plausible = presumed?.source && fits(presumed.source, site) ? presumed : undefined;
  if (plausible && !mayBeCompiled(name, file)) return plausible;

  versions.loaded ??= loadedTextsOf(name).map((text) => fromLoadedText(file, text, disk));
  const script = versions.loaded.length > 0 ? choose(versions.loaded, site) : plausible;
  if (!script?.map) noteIfOther(file, disk, script?.source);
  return script ?? { source: null, map: null, compiledInMemory: false, builtAt: owner.startedAt };
}

/** A script's map, where that is known without a site to check the file against. */
export function mapOfScript(name: string): ScriptMap | null {
  const file = fileOfScript(name);
  const { presumed, loaded } = versionsOf(name, isAbsolute(file) ? readDiskFile(file) : null);
  return presumed?.map ?? (loaded?.length === 1 ? loaded[0]!.map : null);
}

function versionsOf(name: string, disk: DiskFile | null): Versions {
  let versions = versionsByName.get(name);
  if (!versions || versions.stamp !== disk?.stats.ctimeMs) {
    versions = { stamp: disk?.stats.ctimeMs, presumed: presume(name, disk) };
    versionsByName.set(name, versions);
  }
  return versions;
}

function noteIfOther(file: string, disk: DiskFile | null, running: SourceText | null | undefined): void {
  if (!disk) {
    if (isAbsolute(file) && !MADE_UP_NAME.test(basename(file)) && !existsSync(onDisk(file))) noteFile(file, 'missing');
  } else if (disk.stats.mtimeMs > owner.startedAt && running !== disk.source) {
    noteFile(file, running ? 'differs' : 'newer');
  }
}

function presume(name: string, disk: DiskFile | null): Script | null {
  const { isThisProcess, startedAt } = owner;
  const inMemory = mapInMemory(name);
  // A rename keeps mtime, and a new hard link moves ctime. Doubt costs little where the engine can settle it.
  const isOld = disk !== null && Math.max(disk.stats.mtimeMs, isThisProcess ? disk.stats.ctimeMs : 0) <= startedAt;
  if (inMemory?.hasSource(fileOfScript(name)))
    return { source: null, map: inMemory, compiledInMemory: true, builtAt: startedAt };
  if (!isOld) return inMemory && { source: null, map: inMemory, compiledInMemory: false, builtAt: startedAt };
  const map = inMemory ?? mapOnDisk(disk.source);
  return { source: disk.source, map, compiledInMemory: false, builtAt: disk.stats.mtimeMs };
}

function mapInMemory(name: string): ScriptMap | null {
  return providedMap(name) ?? (owner.isThisProcess ? mapKeptByNode(name) : null);
}

// A site of compiled code can fit the file by chance. Test runners compile in a vm, past the module cache.
function mayBeCompiled(name: string, file: string): boolean {
  if (owner.textsOf || /\.([cm]?ts|[jt]sx)$/.test(file)) return true;
  return isInsideVm() || (!name.startsWith('file:') && !(name in nodeRequire().cache));
}

/** Each text that V8 has under a script's name. */
export function loadedTextsOf(name: string): string[] {
  if (!owner.isThisProcess) return owner.textsOf?.(name) ?? [];
  try {
    const scripts = findLoadedScripts((url) => url === name || (url.startsWith('file:') && fileOfScript(url) === name));
    return [...new Set(scripts.map(({ text }) => text))];
  } catch {
    // The inspector is denied, or not built in.
    return [];
  }
}

/** Describes a script from the text that V8 has for it. */
export function scriptFromText(name: string, text: string): Script {
  const file = fileOfScript(name);
  const script = fromLoadedText(file, text, isAbsolute(file) ? readDiskFile(file) : null);
  const map = script.map ?? mapInMemory(name) ?? mapInMemory(file);
  return map === script.map ? script : { ...script, map, compiledInMemory: map?.hasSource(file) ?? false };
}

function fromLoadedText(file: string, text: string, disk: DiskFile | null): Script {
  const source = new SourceText(file, text);
  if (disk && isLoadedFrom(source, disk.source))
    return { source: disk.source, map: mapOnDisk(disk.source), compiledInMemory: false, builtAt: disk.stats.mtimeMs };
  const map = mapNamedIn(source, owner.startedAt);
  return { source, map, compiledInMemory: map?.hasSource(file) ?? false, builtAt: owner.startedAt };
}

// Node strips types by writing blanks, and a few brackets and semicolons, over them. Then it adds a sourceURL comment.
function isLoadedFrom({ text: loaded }: SourceText, { text, file }: SourceText): boolean {
  if (loaded === text) return true;
  if (!/\.[cm]?ts$/.test(file) || !/^\s*(\/\/# sourceURL=.*\s*)?$/.test(loaded.slice(text.length))) return false;
  for (let index = 0; index < text.length; index++)
    if (loaded[index] !== text[index] && !/[\s;()]/.test(loaded[index] ?? '')) return false;
  return true;
}

// A file that was loaded, changed and loaded again has several texts under one name.
function choose(scripts: readonly Script[], site: Site): Script | undefined {
  const fitting = scripts.filter(({ source }) => source && fits(source, site));
  const lines = new Set(fitting.map(({ source }) => source?.line(site.line ?? 0)));
  return lines.size === 1 ? fitting[0] : undefined;
}
