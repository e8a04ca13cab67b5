import type { Node, VariableDeclaration, VariableDeclarator } from '@babel/types';
import { pushTo } from '../model/lists.js';
import { memo } from '../model/memo.js';
import { isClassNode, isFunctionNode } from './names.js';
import { childrenOf } from './parse.js';

/** One declaration of a name. */
export interface Binding {
  readonly name: string;
  /** `definition` is the name of a function or a class. */
  readonly kind: VariableDeclaration['kind'] | 'parameter' | 'import' | 'definition';
  /** Set for a variable. */
  readonly declarator?: VariableDeclarator;
}

/** What a name means at the end of a path, and the index in the path of the scope that declares it. */
export function bindingOf(name: string, path: readonly Node[]): (Binding & { readonly depth: number }) | undefined {
  for (let depth = path.length - 1; depth >= 0; depth--) {
    const binding = bindingsNamed(name, path[depth]!)[0];
    if (binding) return { ...binding, depth };
  }
  return undefined;
}

/** A node's declarations of one name. */
export function bindingsNamed(name: string, node: Node): readonly Binding[] {
  return bindingsByName(node).get(name) ?? [];
}

const bindingsByName = memo((node: Node): Map<string, Binding[]> => {
  const byName = new Map<string, Binding[]>();
  for (const binding of bindingsIn(node)) pushTo(byName, binding.name, binding);
  return byName;
});

/** The variables that a piece of JavaScript uses and does not declare. */
export function freeNamesIn(node: Node): Set<string> {
  if (node.type === 'Identifier') return new Set([node.name]);
  if (node.type === 'PrivateName' || node.type === 'MetaProperty') return new Set();
  const namesIn = (child: Node): string[] => [...freeNamesIn(child)];
  const key = 'key' in node && 'computed' in node && node.computed ? node.key : undefined;
  const inner = childrenOf(node).filter((child) => child !== key && !isOnlyAName(child, node));
  const names = new Set(inner.flatMap(namesIn));
  for (const { name } of bindingsIn(node)) names.delete(name);
  // A computed key is outside the method that it names.
  return key ? new Set([...namesIn(key), ...names]) : names;
}

/** The names that a node declares for the code inside it. None for a node that is no scope. */
function bindingsIn(node: Node): Binding[] {
  if (isClassNode(node)) return ownName(node);
  if (isFunctionNode(node)) return [...node.params.flatMap((param) => boundBy(param, 'parameter')), ...ownName(node)];
  if (node.type === 'CatchClause') return boundBy(node.param, 'parameter');
  return (node.type === 'SwitchStatement' ? node.cases : [node]).flatMap(statementsOf).flatMap(declaredBy);
}

/** The statements directly in a node that can declare a variable for it. */
export function statementsOf(node: Node): readonly Node[] {
  if (node.type === 'BlockStatement' || node.type === 'Program' || node.type === 'StaticBlock') return node.body;
  if (node.type === 'SwitchCase') return node.consequent;
  if (node.type === 'ForStatement') return node.init ? [node.init] : [];
  return node.type === 'ForOfStatement' || node.type === 'ForInStatement' ? [node.left] : [];
}

function isOnlyAName(child: Node, parent: Node): boolean {
  if ('label' in parent) return child === parent.label;
  if ('computed' in parent && parent.computed) return false;
  return ('key' in parent && child === parent.key) || ('property' in parent && child === parent.property);
}

function declaredBy(node: Node): Binding[] {
  if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') return ownName(node);
  if (node.type === 'ImportDeclaration') return node.specifiers.flatMap(({ local }) => boundBy(local, 'import'));
  if ('declaration' in node) return node.declaration ? declaredBy(node.declaration) : [];
  if (node.type !== 'VariableDeclaration') return hoistedFrom(node);
  return node.declarations.flatMap((declarator) =>
    boundBy(declarator.id, node.kind).map((binding) => ({ ...binding, declarator })),
  );
}

// A `var` counts in each block around it, of which the function's body is the last.
function hoistedFrom(node: Node): Binding[] {
  if (node.type === 'VariableDeclaration') return node.kind === 'var' ? declaredBy(node) : [];
  return /(Statement|SwitchCase|CatchClause)$/.test(node.type) ? childrenOf(node).flatMap(hoistedFrom) : [];
}

function ownName(node: Node): Binding[] {
  return 'id' in node ? boundBy(node.id, 'definition') : [];
}

function boundBy(pattern: Node | null | undefined, kind: Binding['kind']): Binding[] {
  if (!pattern || pattern.type === 'TSTypeAnnotation' || pattern.type === 'Decorator') return [];
  if (pattern.type === 'Identifier') return [{ name: pattern.name, kind }];
  if (pattern.type === 'AssignmentPattern') return boundBy(pattern.left, kind);
  if (pattern.type === 'ObjectProperty') return boundBy(pattern.value, kind);
  return childrenOf(pattern).flatMap((part) => boundBy(part, kind));
}
