import { isFunctionNode } from '../../../source/names.js';
import { bindingOf } from '../../../source/scope.js';
import type { ResourceView } from '../../types.js';
import { listenersOf, ownerOf } from '../internals.js';
import { madeAt, ofOrigin } from '../runtime-call.js';
import { argumentsOf, type Code } from '../syntax/code.js';
import { definitionsOf } from '../syntax/definitions.js';
import { constantOf } from '../syntax/subject.js';

/**
 * The path that was given to `fs.watch` or `fs.watchFile`. Node does not keep it. It is known where the call spells it
 * out, or passes a variable that its listener can still see, as the libraries that watch do.
 */
export function watchedPathOf({ origin, value }: ResourceView): string | undefined {
  const runtimeCall = ofOrigin(origin);
  if (!/\bwatch(?:File)?$/.test(runtimeCall.inside[0]?.functionName ?? '')) return undefined;
  const [path, ...rest] = argumentsOf(madeAt(runtimeCall));
  const written = path && constantOf(path);
  if (written !== undefined || path?.node.type !== 'Identifier') return written;
  const { name } = path.node;
  const watcher = ownerOf(value);
  const [listener] = watcher ? listenersOf(watcher, 'change') : [];
  if (!listener || listener.keys().includes(name) || !sharesVariable(rest.at(-1), path, name)) return undefined;
  return listener.string(name);
}

/** Whether the callback is written where the name means the same variable, and that keeps its value. */
function sharesVariable(callback: Code | undefined, use: Code, name: string): boolean {
  const [fn, ...others] = !callback || isFunctionNode(callback.node) ? [callback] : definitionsOf(callback);
  const scopeOf = ({ around }: Code): unknown => around[bindingOf(name, around)?.depth ?? -1];
  const isAssigned = definitionsOf(use).some(({ around }) => around.at(-1)?.type === 'AssignmentExpression');
  return (
    fn !== undefined && isFunctionNode(fn.node) && others.length === 0 && !isAssigned && scopeOf(fn) === scopeOf(use)
  );
}
