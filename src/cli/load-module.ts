import { once } from 'node:events';
import { createRequire } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { dataProperty } from '../engine/preview.js';
import { CommandError } from '../host/command-error.js';
import { isFile, resolveModule } from '../inspect/resolve.js';
import { orElse } from '../model/or-else.js';

/** A module that has run. */
export interface LoadedModule {
  /** An absolute path, or `node:…`. */
  readonly file: string;
  /** Where to look for a name: the exports, the members of the default export, and its own name. */
  readonly exports: readonly unknown[];
}

/** Finds a module from the working folder, as `import` or else `require` would, and runs it. */
export async function loadModule(specifier: string): Promise<LoadedModule> {
  const require = createRequire(resolve('index.js'));
  const local = resolve(specifier);
  const file = [
    () => (isFile(local) ? require.resolve(local) : undefined),
    () => resolveModule(specifier, resolve('index.js')),
    () => require.resolve(local),
  ].reduce<string | undefined>((found, find) => found ?? orElse(find, undefined), undefined);
  if (file === undefined) throw new CommandError(`can't find the module ${specifier} from ${process.cwd()}`);

  const namespace = await run(file);
  const commonJs = require.cache[file];
  const main = commonJs ? (commonJs.exports as unknown) : namespace.default;
  const byOwnName = typeof main === 'function' ? { [String(dataProperty(main, 'name'))]: main } : null;
  return { file, exports: commonJs ? [main, namespace, byOwnName] : [namespace, main, byOwnName] };
}

async function run(file: string): Promise<{ default?: unknown }> {
  const explainExit = (): void => {
    process.stderr.write(`taskscope: the module ended the process while it was loading\n`);
    process.exitCode = 1;
  };
  // Our arguments are not the module's.
  process.argv.length = 2;
  process.once('exit', explainExit);
  try {
    const loading = import(isAbsolute(file) ? pathToFileURL(file).href : file) as Promise<{ default?: unknown }>;
    const stuck = once(process, 'beforeExit').then(() => Promise.reject('it waits for ever at its top level'));
    return await Promise.race([loading, stuck]);
  } catch (error) {
    throw new CommandError(`can't load ${file}: ${String(error)}`);
  } finally {
    process.off('exit', explainExit);
  }
}
