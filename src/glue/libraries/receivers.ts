import type { CallExpression, Node } from '@babel/types';
import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { isFunctionNode, nameOf } from '../../source/names.js';
import { nodesIn } from '../../source/nodes.js';
import { bindingOf } from '../../source/scope.js';
import { syntaxAt, type Syntax } from '../../source/syntax.js';

/** A call of a limiter, lock or pool, and what the syntax tells about which one it is. */
export interface Receiver {
  /** As written, such as `this.pool`. */
  readonly text: string;
  /** Its last name, such as `pool`. */
  readonly name: string;
  readonly file: string;
  /** Where the call is. */
  readonly line: number;
  readonly call: CallExpression;
  /** Such as `this.pool.connect`. */
  readonly callee: string;
  /** Such as `new Mutex()`, when its file gives that name a new object, so that it is no other name's alias. */
  readonly maker: string | undefined;
  /** Set when the name means the same object in every call. */
  readonly scope: 'module' | 'import' | undefined;
}

const MAKER = /^(p_?limit|limitFunction)|createPool$/i;
const METHODS = /^(acquire|runExclusive|waitForUnlock|use|add|addAll|map|connect|query|end|on[A-Z]\w+)$/;
const MAX_TEXT_LENGTH = 40;

/** What the call at the frame is made on: `pool` of `pool.connect()`, and `limit` of `limit(job)`. */
export const receiverAt = receiverFinder(({ path, offset }) =>
  path.findLast((node) => node.type === 'CallExpression' && offset <= node.callee.end!),
);

/** The receiver of the call that has the frame's function among its arguments, as in `limit(() => …)`. */
export const receiverAround = receiverFinder(({ path }) => path[path.findLastIndex(isFunctionNode) - 1]);

/** Whether the two are certain to be one object. */
export function isSame(a: Receiver | undefined, b: Receiver | undefined): boolean {
  if (!a?.scope || !b?.scope || a.name !== b.name) return false;
  return a.file === b.file || a.scope === 'import' || b.scope === 'import';
}

/** Whether the two are certain to be different objects. */
export function isOther(a: Receiver | undefined, b: Receiver | undefined): boolean {
  return a?.maker !== undefined && b?.maker !== undefined && (a.name !== b.name || a.file !== b.file);
}

export function textOf({ text }: Syntax, node: Node): string {
  return text.slice(node.start!, node.end!);
}

function receiverFinder(callIn: (syntax: Syntax) => Node | undefined): (frame?: FrameData) => Receiver | undefined {
  const find = memo((frame: FrameData) => {
    const syntax = syntaxAt(frame);
    return syntax ? receiverOf(frame.file!, syntax, callIn(syntax)) : undefined;
  });
  return (frame) => frame && find(frame);
}

function receiverOf(file: string, syntax: Syntax, call: Node | undefined): Receiver | undefined {
  if (call?.type !== 'CallExpression') return undefined;
  const { callee } = call;
  // A limiter is a function, so `this.limit(job)` has no method in it.
  const isMethod = callee.type === 'MemberExpression' && METHODS.test(textOf(syntax, callee.property));
  const node = isMethod ? callee.object : callee;
  const text = textOf(syntax, node).replaceAll(/\s+|!$/g, '');
  const name = /^[\w$#.]*?([\w$#]+)$/.exec(text)?.[1];
  const line = call.loc!.start.line;
  const plain = {
    text: name && text.length <= MAX_TEXT_LENGTH ? text : '',
    name: name ?? '',
    file,
    line,
    call,
    callee: textOf(syntax, callee),
  };
  if (name === text) return { ...plain, ...variableOf(name, syntax) };
  return { ...plain, maker: propertyMakers(syntax.path[0]!, syntax).get(plain.name), scope: undefined };
}

function variableOf(name: string, syntax: Syntax): Pick<Receiver, 'maker' | 'scope'> {
  const binding = bindingOf(name, syntax.path);
  if (binding?.kind === 'import') return { maker: undefined, scope: 'import' };
  const init = binding?.declarator?.init;
  const isFixed = binding?.depth === 0 && binding.kind === 'const';
  const isRequired = init?.type === 'CallExpression' && textOf(syntax, init.callee) === 'require';
  return { maker: makerOf(init, syntax), scope: isFixed ? (isRequired ? 'import' : 'module') : undefined };
}

/** The makers of the properties that the file gives new objects, and nothing else. */
const propertyMakers = memo((program: Node, syntax: Syntax): ReadonlyMap<string, string | undefined> => {
  const makers = new Map<string, string | undefined>();
  // Backwards, so that the first assignment in the file is the one that is kept.
  for (const node of [...nodesIn(program, () => false)].reverse()) {
    const value = assignedBy(node);
    const name = value && nameOf([node, value], 1);
    if (name && (!makers.has(name) || makers.get(name))) makers.set(name, makerOf(value, syntax));
  }
  return makers;
});

function assignedBy(node: Node): Node | null | undefined {
  if (node.type === 'AssignmentExpression') return node.right;
  const isProperty =
    node.type === 'ObjectProperty' || node.type === 'ClassProperty' || node.type === 'ClassPrivateProperty';
  return isProperty ? node.value : undefined;
}

function makerOf(node: Node | null | undefined, syntax: Syntax): string | undefined {
  const isCall = node?.type === 'CallExpression' && MAKER.test(textOf(syntax, node.callee));
  return isCall || node?.type === 'NewExpression' ? textOf(syntax, node) : undefined;
}
