import type { Node } from '@babel/types';
import { isCall, lastNameOf, nodesIn } from '../../source/nodes.js';
import type { Syntax } from '../../source/syntax.js';
import { variableNameOf, withoutCasts } from './nodes.js';

/** The variable that an expression reads, if that is sure to hold the same value for as long as the value is in use. */
export function steadyVariableOf(expression: Node | null | undefined, { path: [fn] }: Syntax): string | null {
  if (!expression || !fn) return null;
  const name = variableNameOf(withoutCasts(expression));
  if (name === null) return null;
  const mentions = (target: Node): boolean => [...nodesIn(target)].some((node) => variableNameOf(node) === name);
  for (const node of nodesIn(fn, () => false)) {
    if (node.type === 'AssignmentExpression' && mentions(node.left)) return null;
    if ((node.type === 'ForOfStatement' || node.type === 'ForInStatement') && mentions(node.left)) return null;
    if (node.type === 'VariableDeclarator' && (node.end ?? 0) > (expression.start ?? 0) && mentions(node.id))
      return null;
  }
  return name;
}

/** The name of the class or the function whose call gives the value. */
export function makerOf(expression: Node | null): string | null {
  const value = expression && withoutCasts(expression);
  if (value?.type === 'AwaitExpression') return makerOf(value.argument);
  return (isCall(value) && lastNameOf(value)) || null;
}

export function isLiteralList(expression: Node | null): boolean {
  return expression !== null && /^(ArrayExpression|StringLiteral)$/.test(withoutCasts(expression).type);
}
