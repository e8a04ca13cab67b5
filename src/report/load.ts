interface Modules {
  '../api/snapshot.js': typeof import('../api/snapshot.js');
  './destination.js': typeof import('./destination.js');
  './print.js': typeof import('./print.js');
  './run/join.js': typeof import('./run/join.js');
  './threads/dump-threads.js': typeof import('./threads/dump-threads.js');
  './watch/watchdog.js': typeof import('./watch/watchdog.js');
  './watch/long-waits.js': typeof import('./watch/long-waits.js');
}

const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);

/** Loads a module on first use, so that a healthy program never pays for it. It is synchronous, as `exit` needs. */
export function load<Path extends keyof Modules>(path: Path): Modules[Path] {
  return require(path) as Modules[Path];
}
