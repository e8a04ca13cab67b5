import type { CallExpression, Node, VariableDeclarator } from '@babel/types';
import { DISPOSAL_HELPER } from '../../glue/compiled-using.js';
import { lastNameOf } from '../../source/nodes.js';

/** A resource that `using` or `await using` declares. */
export interface Declared {
  readonly statement: Node;
  readonly declarator: VariableDeclarator;
  readonly value: Node | null;
  readonly isAsync: boolean;
}

// What esbuild and tsc turn `using` into. They are in the text when compiled code has no source map.
const ADD_RESOURCE = /^__(using|addDisposableResource)\d*$/;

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
  if (first?.type === 'ExpressionStatement') return isCallOf(first.expression, DISPOSAL_HELPER);
  return first?.type === 'VariableDeclaration' && isCallOf(first.declarations[0]?.init, DISPOSAL_HELPER);
}

function isCallOf(node: Node | null | undefined, name: RegExp): node is CallExpression {
  return node?.type === 'CallExpression' && name.test(lastNameOf(node));
}
