import type { Node } from '@babel/types';
import { isFunctionNode } from '../../../source/names.js';
import { isCall, lastNameOf } from '../../../source/nodes.js';
import { argumentsOf, outer, partsOf, type Code } from './code.js';

/** A call that is given a callback, or an assignment that stores one. */
export interface Handover {
  readonly code: Code;
  /** The variable through which the callback reaches the resolver. */
  readonly via: string;
}

/** One way for a resolver to be called, innermost first: `get(url, (res) => res.on('end', resolve))` has two steps. */
export type Route = readonly Handover[];

/** Where the resolvers of a hand-made promise go. */
export interface Resolvers {
  readonly resolve: readonly Route[];
  readonly reject: readonly Route[];
}

/** For `new Promise(…)` and `Promise.withResolvers()`. Undefined when the resolvers can't be followed. */
export function resolversOf(made: Code): Resolvers | undefined {
  const [executor] = argumentsOf(made);
  if (made.node.type === 'NewExpression' && isFunctionNode(executor?.node)) {
    const [resolve = [], reject = []] = executor.node.params.map((param) => routesOf(executor, lastNameOf(param)));
    return { resolve, reject };
  }
  const declarator = made.around.at(-1);
  if (lastNameOf(made.node) !== 'withResolvers' || declarator?.type !== 'VariableDeclarator') return undefined;
  const block = outer(made, 3);
  const routesOfField = (field: string): Route[] => routesOf(block, fieldIn(declarator.id, field));
  return { resolve: routesOfField('resolve'), reject: routesOfField('reject') };
}

/** Every way in which the variable, or a function that calls it, leaves the scope. */
export function routesOf(scope: Code, variable: string): Route[] {
  const follow = (name: string, passed: readonly string[]): Route[] =>
    partsOf(scope, name)
      .filter((code) => isUseOf(code, name))
      .flatMap((use) => {
        const { route, alias } = climb(use, scope, name);
        const onward = alias && alias !== name && !passed.includes(alias) ? follow(alias, [...passed, name]) : [];
        return onward.length > 0 ? onward.map((rest) => [...route, ...rest]) : [route];
      })
      .filter((route) => route.length > 0);
  return variable === '' ? [] : follow(variable, []);
}

/** Goes outward from a use, as far as the scope or a local function with a name. */
function climb(use: Code, scope: Code, via: string): { route: Handover[]; alias?: string } {
  const route: Handover[] = [];
  let isCallback = true;
  for (let code = use; code.node !== scope.node; code = outer(code)) {
    const { node } = code;
    const parent = code.around.at(-1)!;
    isCallback ||= isFunctionNode(node);
    if (node.type === 'FunctionDeclaration') return { route, alias: node.id?.name };
    if (!isCallback) continue;
    if (parent.type === 'VariableDeclarator') return { route, alias: lastNameOf(parent.id) };
    if (isCall(parent) && parent.callee === node) isCallback = lastNameOf(node) === 'bind';
    else if (isCall(parent) || parent.type === 'AssignmentExpression' || parent.type === 'ReturnStatement') {
      route.push({ code: outer(code), via });
      isCallback = false;
    }
  }
  return { route };
}

/** Whether the code reads the variable, as opposed to declaring it or naming a field after it. */
export function isUseOf({ node, around, text }: Code, name: string): boolean {
  const parent = around.at(-1)!;
  if (name.includes('.')) return node.type === 'MemberExpression' && text.slice(node.start!, node.end!) === name;
  if (node.type !== 'Identifier' || node.name !== name) return false;
  const isNamePart = ['id', 'key', 'property'].some((role) => Reflect.get(parent, role) === node);
  const isDeclared =
    around.at(-2)?.type === 'ObjectPattern' || (isFunctionNode(parent) && parent.params.includes(node));
  return !isNamePart && !isDeclared;
}

/** How the code refers to a field of the object that the pattern takes. */
function fieldIn(pattern: Node, field: string): string {
  if (pattern.type !== 'ObjectPattern') return `${lastNameOf(pattern)}.${field}`;
  const property = pattern.properties.find((each) => each.type === 'ObjectProperty' && lastNameOf(each.key) === field);
  return property?.type === 'ObjectProperty' ? lastNameOf(property.value) : '';
}
