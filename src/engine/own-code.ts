// Where this copy of taskscope lies. `import.meta.url` can't tell: a bundler removes it, or fixes it at build time.
import { join, sep } from 'node:path';
import { orElse } from '../model/or-else.js';
import type { Site } from '../model/site.js';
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

/**
 * In a user's bundle our code shares a file with theirs. The build makes our entry point one module, which a bundler keeps
 * in one piece. So our code lies between this part, which comes first, and the last line, which is given here.
 */
export function noteEndOfOwnCode(lastLine: Capture): void {
  if (IS_BUNDLED) [end] = sitesOf(lastLine);
}

/** The build also joins this module into files of its own, up to two levels below the top of the folder. */
function folderAround(script: string): string | undefined {
  // The permission model throws for a folder that may not be read, and ours may.
  const isOwn = (each: string): boolean => orElse(() => existsSync(join(each, 'engine/own-code.js')), false);
  return ['..', '../..', '../../..'].map((up) => join(script, up)).find(isOwn);
}

function pathOf(script: string): string {
  return script.startsWith('file:///') ? orElse(() => fileURLToPath(script), script) : script;
}

function isBefore(a: Site, b: Site): boolean {
  return ((a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0)) <= 0;
}
