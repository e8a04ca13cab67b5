import { statSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { nodeRequire } from '../engine/load-own.js';
import { orElse } from '../model/or-else.js';
import { fileOfScript } from '../source/files.js';

/**
 * The absolute path or the `node:…` name of a module, found from the file `from`, as `import` or else `require` would.
 * With `prefersRequire`, the other way round. The module is not run.
 */
export function resolveModule(specifier: string, from: string, prefersRequire = false): string | undefined {
  const require = nodeRequire(from);
  if (process.getBuiltinModule('node:module').isBuiltin(specifier)) return specifier.replace(/^(?:node:)?/, 'node:');
  const isPath = /^(?:file:|\.{0,2}[\\/])/.test(specifier) || isAbsolute(specifier);
  const required = (name: string): string | undefined => orElse(() => require.resolve(name), undefined);
  if (isPath) return required(resolve(dirname(from), fileOfScript(specifier)));
  const imported = (): string | undefined => orElse(() => resolveImport(specifier, dirname(from)), undefined);
  return prefersRequire ? (required(specifier) ?? imported()) : (imported() ?? required(specifier));
}

export function isFile(path: string): boolean {
  return orElse(() => statSync(path).isFile(), false);
}

// Only code that is evaluated in a folder can resolve an import from there.
function resolveImport(specifier: string, cwd: string): string | undefined {
  const code = 'process.stdout.write(import.meta.resolve(process.argv[1]))';
  const { stdout } = process
    .getBuiltinModule('node:child_process')
    .spawnSync(process.execPath, ['--input-type=module', '--eval', code, '--', specifier], {
      cwd,
      encoding: 'utf8',
      env: { ...process.env, NODE_OPTIONS: '' },
    });
  const file = fileOfScript(stdout);
  return isFile(file) ? file : undefined;
}
