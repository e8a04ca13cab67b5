import { libraryGlue } from './libraries/index.js';
import { runtimeGlue } from './runtime/index.js';
import type { Glue } from './types.js';

/** The glue for one extraction, in the order in which it is asked: the program's, then ours. */
export function activeGlue(): readonly Glue[] {
  return [...libraryGlue, ...runtimeGlue];
}
