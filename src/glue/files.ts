import { nodeRequire } from '../engine/load-own.js';
import { annotate } from './annotate.js';
import { customizationGlue } from './customizations.js';
import { customize } from './customize.js';
import { mayHaveGlue } from './program-glue.js';
import { registerGlue, type GlueApi } from './registry.js';
import type { Glue } from './types.js';

/** Loads a file of `--glue` into this thread. It is synchronous, as a dump is. */
export function loadGlueFile(file: string): void {
  useGlueModule(nodeRequire()(file));
}

/** A module registers its glue itself, or exports it: as glue, a list of glue, or a function that is given the API. */
export function useGlueModule(namespace: unknown): void {
  let exported = namespace;
  // CommonJS that was compiled from a module has its default export inside that of the namespace.
  for (let depth = 0; depth < 2 && 'default' in Object(exported); depth++) {
    exported = (exported as { default: unknown }).default;
  }
  if (typeof exported === 'function') (exported as (api: GlueApi) => void)({ registerGlue, customize, annotate });
  else if (Array.isArray(exported) || 'name' in Object(exported))
    for (const glue of [exported].flat()) registerGlue(glue as Glue);
  else if (!mayHaveGlue() && customizationGlue().length === 0)
    throw new TypeError("it has no glue. Give it a default export such as { name: 'jobs', tasks }");
}
