import type { Node } from '@babel/types';
import { isFunctionNode } from '../../source/names.js';
import type { Syntax } from '../../source/syntax.js';

/** The same syntax, with a path that starts at the function that runs there, or at the Program. */
export function withinFunction(syntax: Syntax): Syntax {
  const { path, offset } = syntax;
  // An expression that starts with a function has that function's position.
  const index = path.findLastIndex((node) => isFunctionNode(node) && node.start !== offset);
  const inner = path.slice(Math.max(index, 0));
  const nested = inner.findIndex((node, at) => at > 0 && isFunctionNode(node));
  return { ...syntax, path: nested < 0 ? inner : inner.slice(0, nested) };
}

/** The expression without TypeScript's casts. */
export function withoutCasts(node: Node): Node {
  const isCast =
    node.type === 'TSAsExpression' ||
    node.type === 'TSNonNullExpression' ||
    node.type === 'TSSatisfiesExpression' ||
    node.type === 'TSTypeAssertion';
  return isCast ? withoutCasts(node.expression) : node;
}

/** The name that a declaration or a plain variable has. */
export function variableNameOf(node: Node | null | undefined): string | null {
  if (node?.type === 'VariableDeclaration') return variableNameOf(node.declarations[0]);
  if (node?.type === 'VariableDeclarator') return variableNameOf(node.id);
  return node?.type === 'Identifier' ? node.name : null;
}
