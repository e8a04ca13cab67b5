import type { ForOfStatement, Node, TryStatement } from '@babel/types';
import type { ContextData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { nodesIn } from '../../source/nodes.js';
import { contains } from '../../source/parse.js';
import { statementsOf } from '../../source/scope.js';
import { declaredBy, isCompiledDisposal, type Declared } from './declarations.js';
import { variableNameOf } from './nodes.js';

/** A context, as far as the syntax tells. */
export interface OpenContext extends Pick<ContextData, 'kind' | 'variableName' | 'isAsync' | 'isExiting'> {
  /** The node whose line it has. */
  readonly node: Node;
  /** The block or the statement that closes it. */
  readonly owner: Node;
  /** The resource's initialiser, or what the loop iterates. */
  readonly value: Node | null;
}

/** What is open at `offset`, outermost first. `path` holds the nodes around it, from its function inward. */
export function contextsAt(path: readonly Node[], offset: number): OpenContext[] {
  return path.flatMap((node): OpenContext[] => {
    if (node.type === 'TryStatement') return finallyOf(node, offset);
    const resources = resourcesOf(node, (declared) => (declared.declarator.end ?? 0) <= offset);
    if (node.type !== 'ForOfStatement') return resources;
    if (contains(node.body, offset)) return [loopOf(node), ...resources];
    // The call of `next()` has the position of the loop's variable.
    return contains(node.left, offset) ? [loopOf(node)] : [];
  });
}

/** The resources that a block declares and `accept` takes, in order. */
export function resourcesOf(owner: Node, accept: (declared: Declared) => boolean = () => true): OpenContext[] {
  return declaredIn(owner)
    .filter(accept)
    .map(({ declarator, value, isAsync }) => {
      const variableName = variableNameOf(declarator);
      return { kind: 'using', variableName, isAsync, isExiting: false, node: declarator, owner, value };
    });
}

const declaredIn = memo((owner: Node): Declared[] => statementsOf(owner).flatMap(declaredBy));

export function loopOf(loop: ForOfStatement): OpenContext {
  const variableName = variableNameOf(loop.left);
  return {
    kind: 'for-of',
    variableName,
    isAsync: loop.await,
    isExiting: false,
    node: loop,
    owner: loop,
    value: loop.right,
  };
}

function finallyOf(owner: TryStatement, offset: number): OpenContext[] {
  const { finalizer } = owner;
  if (!finalizer || isCompiledDisposal(finalizer)) return [];
  const isAsync = [...nodesIn(finalizer)].some(awaits);
  const isExiting = contains(finalizer, offset);
  return [{ kind: 'finally', variableName: null, isAsync, isExiting, node: finalizer, owner, value: null }];
}

function awaits(node: Node): boolean {
  if (node.type === 'ForOfStatement') return node.await;
  return node.type === 'AwaitExpression' || (node.type === 'VariableDeclaration' && node.kind === 'await using');
}
