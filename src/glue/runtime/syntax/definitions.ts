import type { Node } from '@babel/types';
import { memo } from '../../../model/memo.js';
import { isClassNode, isFunctionNode, nameOf } from '../../../source/names.js';
import { isCall, lastNameOf } from '../../../source/nodes.js';
import { bindingOf, bindingsNamed } from '../../../source/scope.js';
import { argumentsOf, codeAt, outer, part, partsOf, receiverOf, textOf, type Code } from './code.js';

/** A socket or a server gets its handle in one of these calls, and not where it is made. */
const OPENING = /^(listen|connect|bind)$/;

/** A variable that is given more values than this is not told by any of them. */
const MAX_DEFINITIONS = 12;

/** Many places name the same variable, and its scope is searched once for them all. */
const knownIn = memo((_scope: Node) => new Map<string, Code[]>());

/** The first things that a variable or a field of `this` is given, and the calls that open it. */
export function definitionsOf(code: Code): Code[] {
  const isField = receiverOf(code)?.node.type === 'ThisExpression' && !isCall(code.node);
  const name = lastNameOf(code.node);
  const binding = code.node.type === 'Identifier' ? bindingOf(name, code.around) : undefined;
  // The `net.connect()` of an imported `net` opens no object of that name.
  const isVariable = binding && binding.kind !== 'import' && binding.kind !== 'definition';
  const depth = isField ? code.around.findLastIndex(isClassNode) : isVariable ? binding.depth : -1;
  if (depth < 0) return [];
  const text = textOf(code);
  const scope = outer(code, code.around.length - depth);
  const known = knownIn(scope.node);
  if (!known.has(text)) known.set(text, search(scope, name, text, isField).slice(0, MAX_DEFINITIONS));
  return known.get(text)!.map((each) => ({ ...each, frames: code.frames }));
}

function search(scope: Code, name: string, text: string, isField: boolean): Code[] {
  const own = new Set(isField ? [] : bindingsNamed(name, scope.node).map(({ declarator }) => declarator));
  return partsOf(scope, name || text).flatMap((each) => {
    const { node } = each;
    if (node.type === 'VariableDeclarator') return node.init && own.has(node) ? [part(each, node.init)] : [];
    if (node.type === 'AssignmentExpression')
      return textOf(part(each, node.left)) === text ? [part(each, node.right)] : [];
    if (isField && (node.type === 'ClassProperty' || node.type === 'ClassPrivateProperty')) {
      return node.value && lastNameOf(node.key) === name ? [part(each, node.value)] : [];
    }
    const receiver = isCall(node) && OPENING.test(lastNameOf(node)) ? receiverOf(each) : undefined;
    return receiver && textOf(receiver) === text ? [each] : [];
  });
}

/** For a parameter of a function that is on the stack, the argument that its caller wrote. Else the code itself. */
export function passedAs(code: Code): Code {
  if (code.node.type !== 'Identifier') return code;
  const { name } = code.node;
  const depth = bindingOf(name, code.around)?.depth ?? -1;
  const fn = code.around[depth];
  if (!isFunctionNode(fn)) return code;
  const call = codeAt(code.frames.slice(0, -1));
  if (!call || lastNameOf(call.node) !== nameOf(code.around, depth)) return code;
  const index = fn.params.findIndex(
    (param) => lastNameOf(param.type === 'AssignmentPattern' ? param.left : param) === name,
  );
  const given = argumentsOf(call).slice(0, index + 1);
  const argument = given.some(({ node }) => node.type === 'SpreadElement') ? undefined : given[index];
  return argument ? passedAs(argument) : code;
}
