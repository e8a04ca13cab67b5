import { shared } from './shared.js';

/** Call it before the program runs. A program may change `process.argv`, and its arguments may be secrets. */
export function noteEntryScript(): void {
  const isEval = process.execArgv.some((flag) => /^(-e|-p|-pe|--eval|--print)(=|$)/.test(flag));
  shared('entry-script', () => ({ path: isEval || process.argv[1] === '-' ? undefined : process.argv[1] }));
}

/** The script that this thread runs, where that is sure. It names nothing outside itself, so its text runs in any thread. */
export function entryScript(): string | undefined {
  const noted = Reflect.get(globalThis, Symbol.for('taskscope.entry-script')) as { path?: string } | undefined;
  if (noted) return noted.path;
  const [command, path = ''] = process.argv;
  const main = (Reflect.get(process, 'mainModule') as NodeJS.Module | undefined)?.filename;
  const isEval = process.execArgv.some((flag) => /^(-e|-p|-pe|--eval|--print)(=|$)/.test(flag));
  try {
    // Node makes the script's path absolute, and leaves the arguments as they are. It adds an extension as `resolve` does.
    const file = process.getBuiltinModule('node:module').createRequire(path).resolve(path);
    const isScript = main ? file === main : command === process.execPath && !isEval && /\.m?[jt]sx?$/.test(file);
    return isScript ? path : main;
  } catch {
    return main;
  }
}
