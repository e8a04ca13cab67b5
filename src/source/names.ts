import type { Class, Function as FunctionNode, Node } from '@babel/types';
import { contains } from './parse.js';

const FUNCTIONS = new Set<Node['type']>([
  'FunctionDeclaration',
  'FunctionExpression',
  'ArrowFunctionExpression',
  'ObjectMethod',
  'ClassMethod',
  'ClassPrivateMethod',
]);
const WRAPPERS = new Set<Node['type']>(['TSAsExpression', 'TSSatisfiesExpression', 'TSTypeAssertion']);

export function isFunctionNode(node: Node | undefined): node is FunctionNode {
  return node !== undefined && FUNCTIONS.has(node.type);
}

export function isClassNode(node: Node | undefined): node is Class {
  return node?.type === 'ClassDeclaration' || node?.type === 'ClassExpression';
}

/** The name of the function that runs the code at `offset`. Null for an anonymous one, an initialiser and the top level. */
export function functionNameAt(path: readonly Node[], offset: number): string | null {
  for (let index = path.length - 1; index >= 0; index--) {
    const node = path[index];
    if (node?.type === 'StaticBlock' || (node && 'static' in node && 'value' in node)) return null;
    // A method's decorators and computed key run outside the method.
    const outside = path[index + 1]?.type === 'Decorator' || (node && 'key' in node && isInComputedKey(node, offset));
    if (isFunctionNode(node) && !outside) return nameOf(path, index);
  }
  return null;
}

/** The name of the innermost class whose body is in the path. */
export function classNameIn(path: readonly Node[]): string | null {
  const body = path.findLastIndex((node) => node.type === 'ClassBody');
  return body < 0 ? null : nameOf(path, body - 1);
}

/** The name of the function or class at `index`: its own, or that of what it is assigned to. */
export function nameOf(path: readonly Node[], index: number): string | null {
  const node = path[index];
  if (!node) return null;
  if ('id' in node && node.id?.type === 'Identifier') return node.id.name;
  if ('key' in node) return keyName(node.key, 'computed' in node && node.computed === true);

  const outer = path.findLastIndex(({ type }, at) => at < index && !WRAPPERS.has(type));
  const parent = path[outer];
  switch (parent?.type) {
    case 'VariableDeclarator':
      return targetName(parent.id);
    case 'AssignmentExpression':
    case 'AssignmentPattern':
      return targetName(parent.left);
    case 'ObjectProperty':
    case 'ClassProperty':
    case 'ClassPrivateProperty':
    case 'ClassAccessorProperty':
      return parent.value === path[outer + 1] ? nameOf([parent], 0) : null;
    case 'ExportDefaultDeclaration':
      return 'default';
    case 'CallExpression':
      return isWrappedGenerator(node, parent.callee) ? nameOfWrapped(path, outer) : null;
    default:
      return null;
  }
}

/** A compiler's helper is called by a plain name, and what it wraps has a name that was made up. */
function isWrappedGenerator(node: Node, callee: Node): boolean {
  const isLibraryCall = callee.type === 'MemberExpression' || callee.type === 'CallExpression';
  return isLibraryCall && node.type === 'FunctionExpression' && node.generator === true && !node.async;
}

/** The generator in `const save = Effect.gen(function* () {})` is known by the name that the call's result goes by. */
function nameOfWrapped(path: readonly Node[], callIndex: number): string | null {
  let index = callIndex;
  // Past `.pipe(…)`.
  while (path[index - 1]?.type === 'MemberExpression' && path[index - 2]?.type === 'CallExpression') index -= 2;
  const parent = path[index - 1]?.type;
  if (parent === 'ArrowFunctionExpression') return nameOf(path, index - 1);
  if (parent === 'ReturnStatement' && isFunctionNode(path[index - 3])) return nameOf(path, index - 3);
  return nameOf(path, index);
}

function isInComputedKey(node: Node & { key: Node }, offset: number): boolean {
  return 'computed' in node && node.computed === true && contains(node.key, offset);
}

function targetName(target: Node): string | null {
  if (target.type === 'Identifier') return target.name;
  if (target.type !== 'MemberExpression') return null;
  const name = keyName(target.property, target.computed);
  return name === 'exports' && targetName(target.object) === 'module' ? null : name;
}

function keyName(key: Node, computed: boolean): string | null {
  if (key.type === 'PrivateName') return `#${key.id.name}`;
  if (key.type === 'StringLiteral' || key.type === 'NumericLiteral') return String(key.value);
  if (key.type === 'Identifier') return computed ? `[${key.name}]` : key.name;
  if (key.type === 'MemberExpression' && key.object.type === 'Identifier' && key.property.type === 'Identifier')
    return key.computed ? null : `[${key.object.name}.${key.property.name}]`;
  return null;
}
