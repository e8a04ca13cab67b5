import { isOwnFile } from '../engine/own-code.js';
import { fileOfScript } from './files.js';
import { packageOfFile } from './packages.js';

/** Whose code a script is. */
export interface Author {
  /** `node` for Node's own, and null for the user's. */
  readonly package: string | null;
  readonly version?: string | undefined;
}

/** Undefined for code that has no file, such as V8's. */
export function authorOf(script: string | null | undefined): Author | undefined {
  if (!script || script.startsWith('<') || script.startsWith('evalmachine')) return undefined;
  if (script.startsWith('node:')) return { package: 'node' };
  const file = fileOfScript(script);
  if (isOwnFile(file)) return { package: 'taskscope' };
  const found = packageOfFile(file);
  return found ? { package: found.name, version: found.version } : { package: null };
}
