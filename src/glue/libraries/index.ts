import type { Glue } from '../types.js';

/** The glue for libraries. The first that knows a wait describes it. */
export const libraryGlue: readonly Glue[] = [];
