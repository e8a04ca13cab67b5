import type { Node } from '@babel/types';
import { isClassNode, isFunctionNode, nameOf as functionNameOf } from '../../../source/names.js';
import { argumentsOf, codeAt, isCall, nameOf, outer, part, partsOf, receiverOf, textOf, type Code } from './code.js';

/** A socket or a server gets its handle in one of these calls, and not where it is made. */
const OPENING = /^(listen|connect|bind)$/;

/** What a variable or a field of `this` is given, and the calls that open it. */
export function definitionsOf(code: Code): Code[] {
  const isField = receiverOf(code)?.node.type === 'ThisExpression' && !isCall(code.node);
  if (!isField && code.node.type !== 'Identifier') return [];
  const name = nameOf(code.node);
  const depth = code.around.findLastIndex((node) => (isField ? isClassNode(node) : declares(node, name)));
  if (depth < 0) return [];
  const text = textOf(code);
  return partsOf(outer(code, code.around.length - depth), name).flatMap((each) => {
    const { node } = each;
    if (node.type === 'VariableDeclarator' && node.init && !isField) {
      // One that is nested deeper declares another variable of the same name.
      const isOwn = each.around
        .slice(depth + 1)
        .every((between) => between.type.endsWith('Declaration') && !isFunctionNode(between));
      return isOwn && binds(node.id, name) ? [part(each, node.init)] : [];
    }
    if (node.type === 'AssignmentExpression')
      return textOf(part(each, node.left)) === text ? [part(each, node.right)] : [];
    if (isField && (node.type === 'ClassProperty' || node.type === 'ClassPrivateProperty')) {
      return node.value && nameOf(node.key) === name ? [part(each, node.value)] : [];
    }
    const receiver = isCall(node) && OPENING.test(nameOf(node)) ? receiverOf(each) : undefined;
    return receiver && textOf(receiver) === text ? [each] : [];
  });
}

/** For a parameter of a function that is on the stack, the argument that its caller wrote. Else the code itself. */
export function passedAs(code: Code): Code {
  if (code.node.type !== 'Identifier') return code;
  const { name } = code.node;
  const depth = code.around.findLastIndex((node) => declares(node, name));
  const fn = code.around[depth];
  if (!isFunctionNode(fn)) return code;
  const call = codeAt(code.frames.slice(0, -1));
  if (!call || nameOf(call.node) !== functionNameOf(code.around, depth)) return code;
  const index = fn.params.findIndex(
    (param) => nameOf(param.type === 'AssignmentPattern' ? param.left : param) === name,
  );
  const given = argumentsOf(call).slice(0, index + 1);
  const argument = given.some(({ node }) => node.type === 'SpreadElement') ? undefined : given[index];
  return argument ? passedAs(argument) : code;
}

function declares(scope: Node, name: string): boolean {
  if (isFunctionNode(scope)) return scope.params.some((param) => binds(param, name));
  return statementsOf(scope).some((statement) => {
    const node = statement?.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    return node?.type === 'VariableDeclaration' && node.declarations.some(({ id }) => binds(id, name));
  });
}

function statementsOf(scope: Node): readonly (Node | null | undefined)[] {
  if (scope.type === 'Program' || scope.type === 'BlockStatement') return scope.body;
  return scope.type === 'ForOfStatement' ? [scope.left] : [];
}

function binds(pattern: Node | null, name: string): boolean {
  switch (pattern?.type) {
    case 'Identifier':
      return pattern.name === name;
    case 'AssignmentPattern':
      return binds(pattern.left, name);
    case 'ObjectProperty':
      return binds(pattern.value, name);
    case 'ObjectPattern':
      return pattern.properties.some((property) => binds(property, name));
    case 'ArrayPattern':
      return pattern.elements.some((element) => binds(element, name));
    default:
      return false;
  }
}
