import { loadOwn } from '../engine/load-own.js';

/** Loads the rest on first use, so that a healthy program never pays for it. It is synchronous, as `exit` needs. */
export function load(): typeof import('./on-demand.js') {
  return loadOwn('register/on-demand.js');
}
