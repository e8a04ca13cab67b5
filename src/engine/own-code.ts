// Where this copy of taskscope lies. `import.meta.url` can't tell: a bundler removes it, or fixes it at build time.
import { dirname, join, sep } from 'node:path';
import { orElse } from '../model/or-else.js';
import { inSameFunction, type Site } from '../model/site.js';
import { capture, sitesOf, type Capture } from './call-sites.js';

const { existsSync } = process.getBuiltinModule('node:fs');
const { fileURLToPath } = process.getBuiltinModule('node:url');

const INSTALLED_COPY = /[\\/]node_modules[\\/]taskscope[\\/]dist[\\/]/;
const [start] = sitesOf(capture(1, capture));
let end: Site | undefined;
const folder = folderAround(pathOf(start?.script ?? ''));

/** Whether this copy is part of a user's bundle, and so has no files of its own. */
export const IS_BUNDLED: boolean = folder === undefined;

/** The path of one of our built files, such as `threads/answer.js`. Throws in a user's bundle. */
export function ownFile(name: string): string {
  if (folder === undefined) throw new Error('taskscope is part of a bundle, and this needs its own files');
  return join(folder, name);
}

/** Whether the file is part of this copy of taskscope, or of another that is installed. */
export function isOwnFile(file: string): boolean {
  return (folder !== undefined && file.startsWith(folder + sep)) || INSTALLED_COPY.test(file);
}

export function isOwnSite(site: Site): boolean {
  if (site.script === null) return false;
  const isInBundle = end && site.script === end.script && isBefore(start!, site) && isBefore(site, end);
  return isInBundle || isOwnFile(pathOf(site.script));
}

/** What a dump has to say when our frames can't be told from those of the user's in one of these files. */
export function bundleNotes(files: ReadonlySet<string | null>): string[] {
  const bundle = pathOf(start?.script ?? '');
  if (!IS_BUNDLED || end || isOwnFile(bundle) || !files.has(bundle)) return [];
  return ["In this bundle, taskscope's own calls can't be told from yours. A source map would tell them apart."];
}

/**
 * In a bundle our code shares a file with the user's. A bundler writes modules in the order in which they run, so ours
 * lie between this module, which the entry point imports first, and the entry point's own last line, which is given here.
 */
export function noteEndOfOwnCode(lastLine: Capture): void {
  const [site] = sitesOf(lastLine);
  if (folder !== undefined || !site || site.script !== start?.script) return;
  // Unless webpack has joined the modules into one function, it puts them in any order.
  const isInOrder = typeof __webpack_require__ !== 'function' || inSameFunction(site, start);
  if (isInOrder) end = site;
}

declare const __webpack_require__: unknown;

/** The build also joins this module into files of its own, at the top of the folder or one level down. */
function folderAround(script: string): string | undefined {
  // The permission model throws for a folder that may not be read, and ours may.
  const isOwn = (each: string): boolean => orElse(() => existsSync(join(each, 'engine/own-code.js')), false);
  return [dirname(script), dirname(dirname(script))].find(isOwn);
}

function pathOf(script: string): string {
  return script.startsWith('file:///') ? orElse(() => fileURLToPath(script), script) : script;
}

function isBefore(a: Site, b: Site): boolean {
  return ((a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0)) <= 0;
}
