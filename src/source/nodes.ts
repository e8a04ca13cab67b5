import type { CallExpression, NewExpression, Node, OptionalCallExpression } from '@babel/types';
import { isFunctionNode } from './names.js';
import { childrenOf } from './parse.js';

/** The node and all below it, without the nodes that `skip` picks and what is inside them. */
export function* nodesIn(node: Node, skip: (node: Node) => boolean = isFunctionNode): Generator<Node> {
  const pending = [node];
  for (let next = pending.pop(); next; next = pending.pop()) {
    yield next;
    for (const child of childrenOf(next).reverse()) if (!skip(child)) pending.push(child);
  }
}

/** For `b`, `a.b`, `b()`, `a.b()` and `new a.b()`, the `b`. Empty for anything else. */
export function lastNameOf(node: Node | null | undefined): string {
  if (isCall(node)) return isCall(node.callee) ? '' : lastNameOf(node.callee);
  if (isMember(node)) return node.computed ? '' : lastNameOf(node.property);
  // Compilers write a call of an imported function as `(0, module.name)(…)`.
  if (node?.type === 'SequenceExpression') return lastNameOf(node.expressions.at(-1));
  if (node?.type === 'PrivateName') return `#${node.id.name}`;
  return node?.type === 'Identifier' ? node.name : '';
}

export function isCall(node: Node | null | undefined): node is CallExpression | OptionalCallExpression | NewExpression {
  return node?.type === 'CallExpression' || node?.type === 'OptionalCallExpression' || node?.type === 'NewExpression';
}

export function isMember(node?: Node | null): node is Node & { type: 'MemberExpression' | 'OptionalMemberExpression' } {
  return node?.type === 'MemberExpression' || node?.type === 'OptionalMemberExpression';
}

/** A compiler turns an `await` into a `yield`. */
export function isAwaitOrYield({ type }: Node): boolean {
  return type === 'AwaitExpression' || type === 'YieldExpression';
}
