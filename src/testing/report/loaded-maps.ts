import { findLoadedScripts } from '../../engine/loaded-scripts.js';
import { fileOfScript } from '../../source/files.js';
import { isRunnerFile } from '../runner-code.js';

const INLINE_MAP = /^\/\/# sourceMappingURL=(data:\S+)/gm;

/**
 * The source map inside the code that V8 runs. Vitest and Jest compile a file in memory and run it under its own
 * name, so the file on disk may look right and still have other lines.
 */
export function mapOfLoadedScript(script: string): string | undefined {
  if (isRunnerFile(script)) return undefined;
  const [newest] = findLoadedScripts((url) => url === script || fileOfScript(url) === script);
  return newest && [...newest.text.matchAll(INLINE_MAP)].at(-1)?.[1];
}
