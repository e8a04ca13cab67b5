const loaded = new Map<string, unknown>();

/**
 * Loads one of our modules synchronously. `require` would hand it to the program's hooks: tsx, for one, would
 * compile a second copy of it, with the help of a child process.
 */
export function loadOwn<Exports>(url: URL): Exports {
  if (!loaded.has(url.href)) loaded.set(url.href, compileModule(url.href));
  return loaded.get(url.href) as Exports;
}

/** The step of `require` that comes after its hooks. It names nothing outside itself, so its text runs in any thread. */
export function compileModule(url: string): unknown {
  const path = process.getBuiltinModule('node:url').fileURLToPath(url);
  const source = process.getBuiltinModule('node:fs').readFileSync(path, 'utf8');
  const module = new (process.getBuiltinModule('node:module'))(path) as NodeJS.Module & {
    _compile(source: string, path: string, format: 'module'): void;
  };
  module._compile(source, path, 'module');
  return module.exports;
}
