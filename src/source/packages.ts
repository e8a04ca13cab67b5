import { readFileSync } from 'node:fs';
import { orElse } from '../model/or-else.js';

/** An installed package. */
export interface Package {
  readonly name: string;
  /** Undefined when its `package.json` can't be read. */
  readonly version: string | undefined;
}

const IN_PACKAGE = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)(?=[\\/])/s;

const byFolder = new Map<string, Package>();

/** The package that a file lies in. Undefined for the user's own files. */
export function packageOfFile(file: string): Package | undefined {
  const [folder, name] = IN_PACKAGE.exec(file) ?? [];
  if (!folder || !name) return undefined;
  if (!byFolder.has(folder)) byFolder.set(folder, { name: name.replace('\\', '/'), version: versionIn(folder) });
  return byFolder.get(folder);
}

function versionIn(folder: string): string | undefined {
  const read = (): unknown =>
    Reflect.get(JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')) as object, 'version');
  const version = orElse(read, undefined);
  return typeof version === 'string' && /^[\w.+-]{1,40}$/.test(version) ? version : undefined;
}
