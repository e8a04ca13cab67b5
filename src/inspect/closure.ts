import { scopesAround } from '../engine/internal-slots.js';
import { freeNamesIn } from '../source/scope.js';
import { needingInspector } from './error.js';
import type { Callable } from './predicates.js';
import { requireDefinition } from './source.js';
import { runningSyntaxOf } from './syntax.js';
import { unwrap } from './unwrap.js';

/**
 * The variables of enclosing functions and of its module that a function uses, with their present values.
 * The names are those of the code that runs. Globals are left out, and so is a variable that is not yet initialised.
 * @throws {InspectError} `native` or `no-source`
 */
export function getClosureVars(fn: Callable): Record<string, unknown> {
  requireDefinition(fn);
  const inner = unwrap(fn);
  const scopes = needingInspector(() => scopesAround(inner));
  return Object.fromEntries(
    [...freeNamesIn(runningSyntaxOf(inner).node)].flatMap((name) => {
      const held = scopes.map((scope) => Reflect.getOwnPropertyDescriptor(scope, name)).find(Boolean);
      return held && 'value' in held ? [[name, held.value as unknown]] : [];
    }),
  );
}
