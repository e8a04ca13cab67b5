import type { ForOfStatement, Node, TryStatement } from '@babel/types';
import type { ContextData } from '../../model/dump.js';
import { holds } from '../../source/parse.js';
import { declaredBy, isCompiledDisposal, statementsOf, type Declared } from './declarations.js';
import { nodesIn, variableNameOf } from './nodes.js';

/** A context, as far as the syntax tells. */
export interface Held extends Pick<ContextData, 'kind' | 'variableName' | 'isAsync' | 'isExiting'> {
  /** The node whose line it has. */
  readonly node: Node;
  /** The block or the statement that closes it. */
  readonly owner: Node;
  /** The resource's initialiser, or what the loop iterates. */
  readonly value: Node | null;
}

/** What is open at `offset`, outermost first. `path` holds the nodes around it, from its function inward. */
export function heldAt(path: readonly Node[], offset: number): Held[] {
  return path.flatMap((node): Held[] => {
    if (node.type === 'TryStatement') return heldByTry(node, offset);
    const resources = resourcesOf(node, (declared) => (declared.declarator.end ?? 0) <= offset);
    if (node.type !== 'ForOfStatement') return resources;
    if (holds(node.body, offset)) return [loopOf(node), ...resources];
    // The call of `next()` has the position of the loop's variable.
    return holds(node.left, offset) ? [loopOf(node)] : [];
  });
}

/** The resources that a block declares and `accept` takes, in order. */
export function resourcesOf(owner: Node, accept: (declared: Declared) => boolean = () => true): Held[] {
  return statementsOf(owner)
    .flatMap(declaredBy)
    .filter(accept)
    .map(({ declarator, value, isAsync }) => {
      const variableName = variableNameOf(declarator);
      return { kind: 'using', variableName, isAsync, isExiting: false, node: declarator, owner, value };
    });
}

export function loopOf(loop: ForOfStatement): Held {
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

function heldByTry(owner: TryStatement, offset: number): Held[] {
  const { finalizer } = owner;
  if (!finalizer || isCompiledDisposal(finalizer)) return [];
  const isAsync = [...nodesIn(finalizer)].some(awaits);
  const isExiting = holds(finalizer, offset);
  return [{ kind: 'finally', variableName: null, isAsync, isExiting, node: finalizer, owner, value: null }];
}

function awaits(node: Node): boolean {
  if (node.type === 'ForOfStatement') return node.await;
  return node.type === 'AwaitExpression' || (node.type === 'VariableDeclaration' && node.kind === 'await using');
}
