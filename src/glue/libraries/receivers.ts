import type { CallExpression, Node } from '@babel/types';
import type { FrameData } from '../../model/dump.js';
import { isFunctionNode, nameOf } from '../../source/names.js';
import { childrenOf } from '../../source/parse.js';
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
const called = new WeakMap<FrameData, Receiver | undefined>();
const given = new WeakMap<FrameData, Receiver | undefined>();

/** What the call at the frame is made on: `pool` of `pool.connect()`, and `limit` of `limit(job)`. */
export function receiverAt(frame: FrameData | undefined): Receiver | undefined {
  return recall(called, frame, ({ path, offset }) =>
    path.findLastIndex((node) => node.type === 'CallExpression' && offset <= node.callee.end!),
  );
}

/** The receiver of the call that has the frame's function among its arguments, as in `limit(() => …)`. */
export function receiverAround(frame: FrameData | undefined): Receiver | undefined {
  return recall(given, frame, ({ path }) => path.findLastIndex(isFunctionNode) - 1);
}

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

function recall(
  known: WeakMap<FrameData, Receiver | undefined>,
  frame: FrameData | undefined,
  callIndex: (syntax: Syntax) => number,
): Receiver | undefined {
  if (!frame) return undefined;
  if (!known.has(frame)) {
    const syntax = syntaxAt(frame);
    known.set(frame, syntax ? receiverOf(frame.file!, syntax, syntax.path[callIndex(syntax)]) : undefined);
  }
  return known.get(frame);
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
  if (name === text) return { ...plain, ...bindingOf(name, syntax) };
  return { ...plain, maker: propertyMakers(syntax).get(plain.name), scope: undefined };
}

function bindingOf(name: string, syntax: Syntax): Pick<Receiver, 'maker' | 'scope'> {
  const mentions = (node: Node | null | undefined): boolean =>
    Boolean(node) &&
    textOf(syntax, node!)
      .split(/[^\w$]+/)
      .includes(name);
  for (const node of syntax.path.toReversed()) {
    if (isFunctionNode(node) && node.params.some(mentions)) break;
    for (const child of childrenOf(node)) {
      const statement = child.type === 'ExportNamedDeclaration' ? child.declaration : child;
      if (statement?.type === 'ImportDeclaration' && statement.specifiers.some(({ local }) => local.name === name)) {
        return { maker: undefined, scope: 'import' };
      }
      if (statement?.type !== 'VariableDeclaration') continue;
      const declarator = statement.declarations.find(({ id }) => mentions(id));
      if (!declarator) continue;
      const { init } = declarator;
      const isFixed = node.type === 'Program' && statement.kind === 'const';
      const isRequired = init?.type === 'CallExpression' && textOf(syntax, init.callee) === 'require';
      return { maker: makerOf(init, syntax), scope: isFixed ? (isRequired ? 'import' : 'module') : undefined };
    }
  }
  return { maker: undefined, scope: undefined };
}

const properties = new WeakMap<Node, ReadonlyMap<string, string | undefined>>();

/** The makers of the properties that the file gives new objects, and nothing else. */
function propertyMakers(syntax: Syntax): ReadonlyMap<string, string | undefined> {
  const program = syntax.path[0]!;
  const known = properties.get(program);
  if (known) return known;
  const makers = new Map<string, string | undefined>();
  const pending = [program];
  for (let node = pending.pop(); node; node = pending.pop()) {
    for (const child of childrenOf(node)) pending.push(child);
    const value = assignedBy(node);
    const name = value && nameOf([node, value], 1);
    if (name && (!makers.has(name) || makers.get(name))) makers.set(name, makerOf(value, syntax));
  }
  properties.set(program, makers);
  return makers;
}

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
