import type { CallExpression, Node } from '@babel/types';
import { nodesIn } from '../../source/nodes.js';
import { statementsOf } from '../../source/scope.js';
import { variableNameOf, withoutCasts } from './nodes.js';
import type { OpenContext } from './open.js';

/** What the function itself has put on a DisposableStack before `offset`, for certain. Others may have added more. */
export function entriesOf({ variableName, value, owner, isExiting }: OpenContext, offset: number): OpenContext[] {
  const made = value && withoutCasts(value);
  const className = made?.type === 'NewExpression' ? variableNameOf(made.callee) : null;
  if (variableName === null || isExiting || !className?.endsWith('DisposableStack')) return [];

  const methodOf = (node: Node | null | undefined): string | null =>
    node?.type === 'CallExpression' &&
    node.callee.type === 'MemberExpression' &&
    variableNameOf(node.callee.object) === variableName
      ? variableNameOf(node.callee.property)
      : null;
  const begun = statementsOf(owner).filter((statement) => (statement.start ?? 0) <= offset);
  const mayBeEmptied = begun.some((statement) =>
    [...nodesIn(statement)].some((node) => (node.start ?? 0) <= offset && /^(move|dispose)/.test(methodOf(node) ?? '')),
  );
  if (mayBeEmptied) return [];

  const done = begun.filter((statement) => (statement.end ?? 0) <= offset);
  return done.flatMap(valuesOf).flatMap(([name, node]): OpenContext[] => {
    const method = methodOf(node);
    if (method !== 'use' && method !== 'adopt' && method !== 'defer') return [];
    const [argument = null] = method === 'defer' ? [] : (node as CallExpression).arguments;
    const isAsync = className.endsWith('AsyncDisposableStack');
    const entryName = name ?? variableNameOf(argument);
    return [
      { kind: 'entry', variableName: entryName, isAsync, isExiting: false, node: node as Node, owner, value: argument },
    ];
  });
}

/** The expressions that a statement always evaluates, each with the variable that it fills. */
function valuesOf(statement: Node): [string | null, Node | null | undefined][] {
  if (statement.type === 'ExpressionStatement') return [[null, statement.expression]];
  if (statement.type !== 'VariableDeclaration') return [];
  return statement.declarations.map((declarator) => [variableNameOf(declarator), declarator.init]);
}
