import { loadOwn } from '../engine/load-own.js';

interface Modules {
  '../api/snapshot.js': typeof import('../api/snapshot.js');
  './destination.js': typeof import('./destination.js');
  './print.js': typeof import('./print.js');
  './relevance.js': typeof import('./relevance.js');
  './threads/dump-threads.js': typeof import('./threads/dump-threads.js');
  './threads/expressions.js': typeof import('./threads/expressions.js');
  './threads/sessions.js': typeof import('./threads/sessions.js');
  './watch/long-waits.js': typeof import('./watch/long-waits.js');
  './watch/watchdog.js': typeof import('./watch/watchdog.js');
}

/** Loads a module on first use, so that a healthy program never pays for it. It is synchronous, as `exit` needs. */
export function load<Path extends keyof Modules>(path: Path): Modules[Path] {
  return loadOwn(new URL(path, import.meta.url));
}
