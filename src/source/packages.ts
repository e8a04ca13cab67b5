import { readFileSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { orElse } from '../model/or-else.js';
import { packageInPath } from '../model/user-code.js';
import { onDisk } from './files.js';

/** An installed package. */
export interface Package {
  readonly name: string;
  /** Undefined when its `package.json` can't be read. */
  readonly version: string | undefined;
}

const byFolder = new Map<string, Package>();

/** The package that a file lies in. Undefined for the user's own files. */
export function packageOfFile(file: string): Package | undefined {
  const found = packageInPath(file);
  if (!found) return undefined;
  const { folder, name } = found;
  if (!byFolder.has(folder)) byFolder.set(folder, { name, version: versionIn(folder) });
  return byFolder.get(folder);
}

/**
 * A package's map was written for the folders of its build, so `../../src/index.ts` may lead out of the package, even to
 * a file of the user's. Such a source is given the same path inside the package.
 */
export function withinPackage(source: string, mapPath: string): string {
  const folder = installedFolderOf(mapPath);
  if (folder === undefined || !isAbsolute(source) || packageOfFile(source)?.version) return source;
  const steps = relative(folder, source).split(sep);
  return join(folder, ...steps.filter((step) => step !== '..'));
}

/** No package's name starts with a dot. Tools keep compiled copies of the user's code in such folders. */
export function installedFolderOf(file: string): string | undefined {
  const found = packageInPath(file);
  return found?.name.startsWith('.') ? undefined : found?.folder;
}

function versionIn(folder: string): string | undefined {
  const read = (): unknown =>
    Reflect.get(JSON.parse(readFileSync(onDisk(`${folder}/package.json`), 'utf8')) as object, 'version');
  const version = orElse(read, undefined);
  return typeof version === 'string' && /^[\w.+-]{1,40}$/.test(version) ? version : undefined;
}
