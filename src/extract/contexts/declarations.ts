import type { CallExpression, Node, VariableDeclarator } from '@babel/types';

/** A resource that `using` or `await using` declares. */
export interface Declared {
  readonly statement: Node;
  readonly declarator: VariableDeclarator;
  readonly value: Node | null;
  readonly isAsync: boolean;
}

// What esbuild and tsc turn `using` into. They are in the text when compiled code has no source map.
const ADD_RESOURCE = /^__(using|addDisposableResource)\d*$/;
const DISPOSE = /^__(callDispose|disposeResources)\d*$/;

/** The resources that a statement declares, natively or in a compiled form. */
export function declaredBy(statement: Node): Declared[] {
  if (statement.type !== 'VariableDeclaration') return [];
  const isNative = statement.kind === 'using' || statement.kind === 'await using';
  return statement.declarations.flatMap((declarator): Declared[] => {
    const value = declarator.init ?? null;
    if (isNative) return [{ statement, declarator, value, isAsync: statement.kind === 'await using' }];
    if (!isCallOf(value, ADD_RESOURCE)) return [];
    const [, resource = null, flag] = value.arguments;
    return [{ statement, declarator, value: resource, isAsync: flag?.type === 'BooleanLiteral' && flag.value }];
  });
}

/** Whether a compiler wrote this `finally` block, to dispose of resources. */
export function isCompiledDisposal(finalizer: Node): boolean {
  const first = finalizer.type === 'BlockStatement' ? finalizer.body[0] : undefined;
  if (first?.type === 'ExpressionStatement') return isCallOf(first.expression, DISPOSE);
  return first?.type === 'VariableDeclaration' && isCallOf(first.declarations[0]?.init, DISPOSE);
}

/** The statements of a node that `using` can be declared in. */
export function statementsOf(node: Node): readonly Node[] {
  if (node.type === 'BlockStatement' || node.type === 'Program' || node.type === 'StaticBlock') return node.body;
  if (node.type === 'SwitchCase') return node.consequent;
  if (node.type === 'ForStatement') return node.init ? [node.init] : [];
  return node.type === 'ForOfStatement' ? [node.left] : [];
}

function isCallOf(node: Node | null | undefined, name: RegExp): node is CallExpression {
  if (node?.type !== 'CallExpression') return false;
  // With `importHelpers` the call is `(0, tslib.__helper)(…)`.
  const callee = node.callee.type === 'SequenceExpression' ? node.callee.expressions.at(-1) : node.callee;
  const id = callee?.type === 'MemberExpression' ? callee.property : callee;
  return id?.type === 'Identifier' && name.test(id.name);
}
