import type { Node } from '@babel/types';
import type { Code } from '../../glue/runtime/syntax/code.js';
import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { isClassNode, isFunctionNode, nameOf } from '../../source/names.js';
import { isMember, lastNameOf, nodesIn } from '../../source/nodes.js';
import { pathTo } from '../../source/parse.js';
import { bindingOf, statementsOf } from '../../source/scope.js';
import { syntaxAt } from '../../source/syntax.js';
import { withoutCasts } from '../contexts/nodes.js';

/** What the source of one file proves of the value that a frame waits for. */
export interface WrittenValue {
  /** The operand of the `await` or `return`, and then the initialiser of each constant that it reads. */
  readonly expressions: readonly Code[];
  /** The class whose `new` makes it, wherever that is defined. */
  readonly className?: string;
  /** Set when it is sure to be a thenable or a proxy. */
  readonly thenable?: { readonly className: string | undefined; readonly line: number; readonly column: number };
}

/** An object literal, a `new Proxy()`, or a class that stands for an instance of it. */
type Made = Code;

const MAX_DEPTH = 8;

/** Follows constants, `new`, and calls of functions and methods that have one `return`. */
export function writtenValueAt(frame: FrameData): WrittenValue | undefined {
  const operand = operandAt(frame);
  if (!operand) return undefined;
  const expressions = [operand];
  for (let next = constantOf(operand); next && expressions.length < MAX_DEPTH; next = constantOf(next)) {
    expressions.push(next);
  }
  const made = valueOf(operand, undefined, { depth: 0, isAwaited: true });
  const isProxy = made?.node.type === 'NewExpression';
  const method = made && (isProxy ? trapOf(made) : memberOf(made, 'then'));
  const { node: last } = expressions.at(-1)!;
  if (!method) return { expressions, ...(last.type === 'NewExpression' && { className: lastNameOf(last) }) };
  const name = isClassNode(made.node) ? nameOf([...made.around, made.node], made.around.length) : null;
  const { line, column } = method.node.loc!.start;
  return { expressions, thenable: { className: isProxy ? 'Proxy' : (name ?? undefined), line, column: column + 1 } };
}

/** Whether the function at a position may have been written with `then` in mind. False only where its file shows not. */
export function knowsOfThen(position: Pick<FrameData, 'file' | 'line' | 'column'>): boolean {
  const path = syntaxAt(position)?.path;
  if (!path) return true;
  const isNamed = path.some((node, index) => isFunctionNode(node) && nameOf(path, index) === 'then');
  // A trap can tell the key from others only by a string, which may be in any list or helper of the file.
  return isNamed || hasKeyAsString(path[0]!);
}

const hasKeyAsString = memo((program: Node): boolean =>
  [...nodesIn(program, () => false)].some((node) => node.type === 'StringLiteral' && node.value === 'then'),
);

function operandAt(frame: FrameData): Code | undefined {
  const syntax = syntaxAt(frame);
  if (!syntax) return undefined;
  const { path, text } = syntax;
  const codeOf = (index: number): Code => ({ node: path[index]!, around: path.slice(0, index), text, frames: [frame] });
  const inner = path.findLastIndex(isFunctionNode);
  if (frame.kind === 'return') return inner < 0 ? undefined : returnedBy(codeOf(inner));
  const awaits = path.flatMap((node, index) => (index > inner && node.type === 'AwaitExpression' ? index : []));
  // V8 gives an `await` the position of its operand's last call, which two that are nested may share.
  const node = awaits.length === 1 && !frame.approximate ? path[awaits[0]!] : undefined;
  return node?.type === 'AwaitExpression' ? inside(codeOf(awaits[0]!), node.argument) : undefined;
}

interface Search {
  readonly depth: number;
  /** An async function's promise follows what it returns, and so is as good as that only to a waiter. */
  readonly isAwaited: boolean;
}

function valueOf(code: Code | undefined, receiver: Made | undefined, search: Search): Made | undefined {
  if (!code || search.depth > MAX_DEPTH) return undefined;
  const { node } = code;
  const deeper = { ...search, depth: search.depth + 1 };
  if (node.type === 'ThisExpression') return receiver;
  if (node.type === 'ObjectExpression') return code;
  if (node.type === 'Identifier') return valueOf(constantOf(code), undefined, deeper);
  if (node.type === 'NewExpression') {
    const isProxy = lastNameOf(node.callee) === 'Proxy' && !bindingOf('Proxy', code.around);
    return isProxy ? code : classAt(inside(code, node.callee));
  }
  if (node.type !== 'CallExpression') return undefined;
  const callee = inside(code, node.callee);
  const owner = isMember(callee.node)
    ? valueOf(inside(callee, callee.node.object), receiver, { ...deeper, isAwaited: false })
    : undefined;
  const fn = owner ? memberOf(owner, lastNameOf(node)) : definitionOf(callee);
  if (!fn || !isFunctionNode(fn.node) || fn.node.generator || (fn.node.async && !search.isAwaited)) return undefined;
  return valueOf(returnedBy(fn), fn.node.type === 'ArrowFunctionExpression' ? undefined : owner, deeper);
}

function classAt(code: Code): Code | undefined {
  const found = definitionOf(code);
  if (!isClassNode(found?.node)) return undefined;
  // A constructor may return another object.
  const constructor = ownMemberOf(found, 'constructor');
  return constructor && returnsIn(constructor.node).length > 0 ? undefined : found;
}

/** The function that a property of the object is written as. */
function memberOf(made: Made, name: string, depth = 0): Code | undefined {
  const own = ownMemberOf(made, name);
  if (own) return isFunctionNode(own.node) ? own : undefined;
  const parent = isClassNode(made.node) && made.node.superClass && classAt(inside(made, made.node.superClass));
  return parent && depth < MAX_DEPTH ? memberOf(parent, name, depth + 1) : undefined;
}

function ownMemberOf(made: Made, name: string): Code | undefined {
  const { node } = made;
  const members: Node[] = isClassNode(node) ? node.body.body : node.type === 'ObjectExpression' ? node.properties : [];
  const member = members.findLast(
    (each) =>
      each.type === 'SpreadElement' ||
      ('key' in each && lastNameOf(each.key) === name && !('computed' in each && each.computed) && !isStatic(each)),
  );
  if (!member || ('kind' in member && member.kind === 'get')) return member && inside(made, member.key);
  return inside(made, 'value' in member && member.value ? (member.value as Node) : member);
}

function isStatic(node: Node): boolean {
  return 'static' in node && node.static === true;
}

/** A proxy's `then` is its target's, or else comes from its trap. Only a trap that returns a function is sure to give one. */
function trapOf(proxy: Made): Code | undefined {
  const given = proxy.node.type === 'NewExpression' ? proxy.node.arguments : [];
  const search = { depth: MAX_DEPTH / 2, isAwaited: false };
  const [target, handler] = given.map((argument) => valueOf(inside(proxy, argument), undefined, search));
  const trap = handler && memberOf(handler, 'get');
  const answer = trap && returnedBy(trap);
  return (target && memberOf(target, 'then')) ?? (isFunctionNode(answer?.node) ? answer : undefined);
}

/** The function or class that a name is declared as, or that a constant is. */
function definitionOf(code: Code): Code | undefined {
  if (code.node.type !== 'Identifier') return undefined;
  const { name } = code.node;
  const binding = bindingOf(name, code.around);
  if (binding?.kind !== 'definition') return constantOf(code);
  const scope = code.around[binding.depth]!;
  const declared = [scope, ...statementsOf(scope).map((each) => ('declaration' in each && each.declaration) || each)];
  const node = declared.findLast((each) => 'id' in each && lastNameOf(each.id) === name);
  return node && within(code, binding.depth, node);
}

function constantOf(code: Code): Code | undefined {
  const binding = code.node.type === 'Identifier' ? bindingOf(code.node.name, code.around) : undefined;
  const { id, init } = binding?.declarator ?? {};
  return binding?.kind === 'const' && id?.type === 'Identifier' && init ? within(code, binding.depth, init) : undefined;
}

function returnedBy(fn: Code): Code | undefined {
  if (!isFunctionNode(fn.node)) return undefined;
  const { body } = fn.node;
  if (body.type !== 'BlockStatement') return inside(fn, body);
  const last = body.body.at(-1);
  const isOnly = last?.type === 'ReturnStatement' && returnsIn(fn.node).length === 1;
  return isOnly && last.argument ? inside(fn, last.argument) : undefined;
}

function returnsIn(fn: Node): Node[] {
  return [...nodesIn(fn)].filter(({ type }) => type === 'ReturnStatement');
}

function within(code: Code, depth: number, node: Node): Code {
  return inside({ ...code, node: code.around[depth]!, around: code.around.slice(0, depth) }, node);
}

/** A node anywhere inside the code, with every scope on the way to it. An `await` stays, for it ends the search. */
function inside(code: Code, inner: Node): Code {
  const node = withoutCasts(inner);
  const path = pathTo(node.start ?? 0, code.node);
  return { ...code, node, around: [...code.around, ...path.slice(0, Math.max(0, path.indexOf(node)))] };
}
