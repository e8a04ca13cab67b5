import { ownFile } from './own-code.js';

const loaded = new Map<string, unknown>();

/**
 * Loads one of our modules synchronously. `require` would hand it to the program's hooks: tsx, for one, would
 * compile a second copy of it, with the help of a child process.
 */
export function loadOwn<Exports>(name: string): Exports {
  if (!loaded.has(name)) loaded.set(name, compileModule(ownFile(name)));
  return loaded.get(name) as Exports;
}

/** Source text that loads one of our modules in whichever thread runs it, and gives its exports. */
export function loadExpression(name: string): string {
  return `(${compileModule.toString()})(${JSON.stringify(ownFile(name))})`;
}

/** The step of `require` that comes after its hooks. It names nothing outside itself, so its text runs in any thread. */
function compileModule(path: string): unknown {
  const source = process.getBuiltinModule('node:fs').readFileSync(path, 'utf8');
  const module = new (process.getBuiltinModule('node:module'))(path) as NodeJS.Module & {
    _compile(source: string, path: string, format: 'module'): void;
  };
  module._compile(source, path, 'module');
  return module.exports;
}

/** A `require` for absolute paths, and for its `cache`. A bundler leaves it alone. */
export function nodeRequire(from: string = process.execPath): NodeJS.Require {
  return process.getBuiltinModule('node:module').createRequire(from);
}
