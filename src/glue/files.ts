import { nodeRequire } from '../engine/load-own.js';
import { findShared } from '../engine/shared.js';
import { annotate } from './annotate.js';
import { customizationGlue } from './customizations.js';
import { customize } from './customize.js';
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
  else if (!hasGlue()) throw new TypeError("it has no glue. Give it a default export such as { name: 'jobs', tasks }");
}

function hasGlue(): boolean {
  const queue: unknown = Reflect.get(globalThis, Symbol.for('taskscope.glue'));
  const registered = findShared<Set<unknown>>('registrations')?.size ?? 0;
  return registered + customizationGlue().length > 0 || (Array.isArray(queue) && queue.length > 0);
}
