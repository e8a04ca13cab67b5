import type { Glue } from '../types.js';

/** The glue for Node's own waits. The first that knows a wait describes it. */
export const runtimeGlue: readonly Glue[] = [];
