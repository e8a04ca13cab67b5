import type { Node } from '@babel/types';
import { isClassNode, isFunctionNode } from '../source/names.js';
import { childrenOf } from '../source/parse.js';

const BLOCKS = new Set<Node['type']>([
  'BlockStatement',
  'StaticBlock',
  'ForStatement',
  'ForInStatement',
  'ForOfStatement',
  'SwitchStatement',
]);

/** The variables that a piece of JavaScript uses and does not declare. */
export function freeNamesIn(node: Node): Set<string> {
  if (node.type === 'Identifier') return new Set([node.name]);
  if (node.type === 'PrivateName' || node.type === 'MetaProperty') return new Set();
  const namesIn = (child: Node): string[] => [...freeNamesIn(child)];
  const key = 'key' in node && 'computed' in node && node.computed ? node.key : undefined;
  const inner = childrenOf(node).filter((child) => child !== key && !isOnlyAName(child, node));
  const names = new Set(inner.flatMap(namesIn));
  for (const declared of declaredBy(node)) names.delete(declared);
  // A computed key is outside the method that it names.
  return key ? new Set([...namesIn(key), ...names]) : names;
}

function isOnlyAName(child: Node, parent: Node): boolean {
  if ('label' in parent) return child === parent.label;
  if ('computed' in parent && parent.computed) return false;
  return ('key' in parent && child === parent.key) || ('property' in parent && child === parent.property);
}

function declaredBy(node: Node): string[] {
  const own = 'id' in node && node.id?.type === 'Identifier' ? [node.id.name] : [];
  if (isClassNode(node)) return own;
  if (isFunctionNode(node)) return [...own, ...node.params.flatMap(boundBy)];
  if (node.type === 'CatchClause') return node.param ? boundBy(node.param) : [];
  if (!BLOCKS.has(node.type)) return [];
  const statements = childrenOf(node).flatMap((child) => (child.type === 'SwitchCase' ? child.consequent : [child]));
  return statements.flatMap(boundByDeclaration);
}

function boundByDeclaration(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => boundBy(id));
  if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') return node.id ? [node.id.name] : [];
  return hoistedFrom(node);
}

// A `var` counts in each block around it, of which the function's body is the last.
function hoistedFrom(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.kind === 'var' ? boundByDeclaration(node) : [];
  return isFunctionNode(node) || isClassNode(node) ? [] : childrenOf(node).flatMap(hoistedFrom);
}

function boundBy(pattern: Node): string[] {
  if (pattern.type === 'Identifier') return [pattern.name];
  if (pattern.type === 'AssignmentPattern') return boundBy(pattern.left);
  if (pattern.type === 'ObjectProperty') return boundBy(pattern.value);
  return childrenOf(pattern).flatMap(boundBy);
}
