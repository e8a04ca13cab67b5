import { isRuntimeSite, type Site } from '../model/site.js';
import { capture, sitesOf } from './call-sites.js';
import { isOwnSite } from './own-code.js';

const MAX_FRAMES = 200;
const HOOK_DISPATCH = /^node:internal\/(promise|async)_hooks$/;

/**
 * The calls that the inspector interrupted, innermost first. `entry` is the function that its expression called.
 * An interrupt that lands in the tracker's hook counts as landing in the code that set the hook off.
 */
export function interruptedSites(entry: (...args: never[]) => unknown): Site[] {
  // The first is the expression itself.
  const sites = sitesOf(capture(MAX_FRAMES, entry)).slice(1);
  const firstOfProgram = sites.findIndex((site) => !isRuntimeSite(site) && !isOwnSite(site));
  const above = firstOfProgram < 0 ? sites : sites.slice(0, firstOfProgram);
  const outside = sites.slice(above.findLastIndex(isOwnSite) + 1);
  while (HOOK_DISPATCH.test(outside[0]?.script ?? '')) outside.shift();
  return outside;
}

/** A loop of microtasks is often caught between two of them, where no line of the program is running. */
export function hasProgramLine(sites: readonly Site[]): boolean {
  return !sites.every(isRuntimeSite);
}

/**
 * Whether the thread is still starting, or in the middle of loading one of Node's own modules. To load another of those
 * then could leave it with half of what it imports, for good. It names nothing outside itself, so its text runs in any
 * thread.
 */
export function isStarting(builtin: typeof process.getBuiltinModule | undefined): boolean {
  const { argv, moduleLoadList } = (globalThis.process ?? {}) as { argv?: unknown; moduleLoadList?: string[] };
  const hasLoader = moduleLoadList?.includes('NativeModule internal/modules/cjs/loader') && argv;
  if (!builtin || (moduleLoadList && !hasLoader)) return true;
  const source = 'Error.stackTraceLimit = 200; Error.prepareStackTrace = (error, sites) => sites; new Error().stack';
  const sites = builtin('node:vm').runInNewContext(source) as NodeJS.CallSite[] | string;
  const files = typeof sites === 'string' ? [] : sites.map((site) => site.getFileName() ?? '');
  // A preload of the program's runs on top of the set-up, with the module loader in between, and may stay there.
  const innermost = files.find((file) => /^node:internal\/(modules\/|bootstrap\/realm|process\/pre_exec)/.test(file));
  if (innermost && !innermost.startsWith('node:internal/modules/')) return true;
  // Node sets `runMain` when it sets up the loader.
  return typeof builtin('node:module').runMain !== 'function';
}

/**
 * Whether the thread is in the middle of finding or compiling a module, as opposed to running one. To load ours then
 * fails an assertion of Node's, or can deadlock a loader's hooks. Its text, too, runs in any thread that has started.
 */
export function isLoadingModule(): boolean {
  const source = 'Error.stackTraceLimit = 200; Error.prepareStackTrace = (error, sites) => sites; new Error().stack';
  const sites = process.getBuiltinModule('node:vm').runInNewContext(source) as NodeJS.CallSite[] | string;
  if (typeof sites === 'string') return true;
  const loading = /^node:internal\/(modules\/|bootstrap\/|process\/pre_execution)/;
  const loader = sites.find((site) => !site.isAsync() && loading.test(site.getFileName() ?? ''));
  if (!loader) return false;
  return !/(^|\.|#)(_compile|run|evaluate)(Sync)?$/.test(loader.getFunctionName() ?? loader.getMethodName() ?? '');
}
