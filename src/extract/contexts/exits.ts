import type { ForOfStatement, Node } from '@babel/types';
import { isFunctionNode } from '../../source/names.js';
import { isAwaitOrYield, nodesIn } from '../../source/nodes.js';
import { contains } from '../../source/parse.js';
import { statementsOf } from '../../source/scope.js';
import type { Syntax } from '../../source/syntax.js';
import { declaredBy, isCompiledDisposal } from './declarations.js';
import { contextsAt, loopOf, resourcesOf, type OpenContext } from './open.js';

/**
 * The await that disposes of a resource, or closes an iterator, is in no line of the source. Its position is:
 * - natively, the last position of the block, whichever way the block is left, and that may be a written `await`;
 * - from tsc, the end of the block's last statement;
 * - from esbuild, the start of the block's first declaration of a resource;
 * - for `for await`, the start of the loop, or the `break` that ends its body.
 */
export interface Exits {
  /** What is open if the frame awaits a disposer. Each resource that may be the one is marked as exiting. */
  readonly disposing: readonly OpenContext[] | null;
  /** What is open if the frame awaits the `return()` of an iterator. */
  readonly closing: readonly OpenContext[] | null;
  /** Which of them holds when nothing is known of what the frame awaits. Null when the await may be a written one. */
  readonly presumed: 'disposing' | 'closing' | null;
  /** Whether a written await can be waiting for a call that was made from this very position. */
  readonly awaitsCall: boolean;
}

/** The ways in which a frame that is suspended at this position may be leaving a context. */
export function exitsAt(syntax: Syntax): Exits | null {
  const { path, offset, text } = syntax;
  const compiled = compiledExit(syntax);
  if (compiled) return { disposing: compiled, closing: null, presumed: 'disposing', awaitsCall: false };

  const statement = path.findLast((node) => isStatement(node) && !isLoopHead(node, path));
  if (!statement) return null;
  const isWritten = maySuspend(statement, syntax);
  if (isWritten && /asyncDispose|disposeAsync/.test(text.slice(statement.start ?? 0, statement.end ?? 0))) return null;

  const blocks = path.filter(
    (node) => resourcesOf(node, (open) => open.isAsync && (open.statement.start ?? 0) <= offset)[0],
  );
  const block = blocks.findLast((node) => !isWritten || endsWith(node, statement, text));
  const loop = path.findLast((node): node is ForOfStatement => isLeft(node, statement, syntax));
  if (!block && !loop) return null;

  // Blocks that end together share their last position. Only tsc's is between statements, and so its own.
  const left = blocks.filter((node) => node === block || (block && statement !== block && endsWith(node, block, text)));
  const isLoopInner = loop && (!block || path.indexOf(loop) >= path.indexOf(block));
  return {
    disposing: block ? leaving(left, syntax) : null,
    closing: loop ? [...around(loop, syntax), { ...loopOf(loop), isExiting: true }] : null,
    presumed: isWritten ? null : isLoopInner ? 'closing' : 'disposing',
    awaitsCall: path.some((node) => isAwaiting(node, offset)) || awaitsReturned(statement, syntax),
  };
}

/** What is open if a running frame at this position is calling a disposer. Null where it can't be. */
export function releasingAt(syntax: Syntax): OpenContext[] | null {
  const { path, offset, text } = syntax;
  const exiting = (resources: OpenContext[]): OpenContext[] => resources.map((open) => ({ ...open, isExiting: true }));
  for (const node of path) {
    if (node.type !== 'TryStatement' || !node.finalizer || !contains(node.finalizer, offset)) continue;
    if (isCompiledDisposal(node.finalizer)) return [...around(node, syntax), ...exiting(resourcesOf(node.block))];
  }
  const blocks = path.filter((node) => resourcesOf(node, ({ statement }) => (statement.start ?? 0) <= offset)[0]);
  const innermost = blocks.at(-1);
  const left = blocks.filter((node) => node === innermost || endsWith(node, innermost!, text));
  return left[0] ? leaving(left, syntax, exiting) : null;
}

function compiledExit(syntax: Syntax): OpenContext[] | null {
  for (const node of syntax.path) {
    if (node.type === 'TryStatement' && node.finalizer && contains(node.finalizer, syntax.offset)) {
      if (isCompiledDisposal(node.finalizer)) return [...around(node, syntax), ...markExiting(resourcesOf(node.block))];
    }
    const first = statementsOf(node).find((statement) => declaredBy(statement).length > 0);
    if (first?.start === syntax.offset && resourcesOf(node).some((open) => open.isAsync))
      return leaving([node], syntax);
  }
  return null;
}

/** What is open while these blocks, outermost first, dispose of their resources. */
function leaving(
  blocks: readonly Node[],
  syntax: Syntax,
  mark: (all: OpenContext[]) => OpenContext[] = markExiting,
): OpenContext[] {
  const [outermost] = blocks;
  if (!outermost) return [];
  const loop = outermost.type === 'ForOfStatement' ? [loopOf(outermost)] : [];
  return [...around(outermost, syntax), ...loop, ...mark(blocks.flatMap((block) => resourcesOf(block)))];
}

// Resources go in reverse, so those after the last async one are gone.
function markExiting(resources: readonly OpenContext[]): OpenContext[] {
  const remaining = resources.slice(0, resources.findLastIndex((open) => open.isAsync) + 1);
  return remaining.map((open) => ({ ...open, isExiting: open.isAsync }));
}

function around(inner: Node, { path, offset }: Syntax): OpenContext[] {
  return contextsAt(path.slice(0, path.indexOf(inner)), offset);
}

/** Whether the statement itself, without those in it, can suspend the function. */
function maySuspend(statement: Node, syntax: Syntax): boolean {
  if (statement.type === 'ForOfStatement' && statement.await) return syntax.offset !== statement.start;
  if (awaitsReturned(statement, syntax)) return true;
  const skip = (node: Node): boolean => isFunctionNode(node) || (isStatement(node) && !isLoopHead(node, [statement]));
  return [...nodesIn(statement, skip)].some(isAwaitOrYield);
}

/** An async generator awaits what it returns. */
function awaitsReturned(statement: Node, { path: [fn] }: Syntax): boolean {
  return statement.type === 'ReturnStatement' && Boolean(statement.argument && fn && 'generator' in fn && fn.generator);
}

/** V8 places a written await at the last call of its operand, and `for await` and `yield*` at their call of `next()`. */
function isAwaiting(node: Node, offset: number): boolean {
  if (node.type === 'ForOfStatement') return node.await && !contains(node.body, offset);
  if (node.type === 'YieldExpression' && node.delegate) return true;
  return isAwaitOrYield(node) && node.start !== offset;
}

function isLeft(loop: Node, statement: Node, { offset, text }: Syntax): boolean {
  if (loop.type !== 'ForOfStatement' || !loop.await) return false;
  if (loop === statement) return offset === loop.start;
  return /^(Break|Return|Throw)Statement$/.test(statement.type) && endsWith(loop, statement, text);
}

function endsWith(outer: Node, inner: Node, text: string): boolean {
  const between = text.slice(inner.end ?? 0, outer.end ?? 0);
  return contains(outer, inner.start ?? 0) && /^[\s;}]*$/.test(between.replaceAll(/\/\/.*|\/\*[^]*?\*\//g, ''));
}

function isStatement({ type }: Node): boolean {
  return type.endsWith('Statement') || type === 'VariableDeclaration' || type === 'Program';
}

function isLoopHead(node: Node, parents: readonly Node[]): boolean {
  return parents.some(
    (parent) =>
      (parent.type === 'ForOfStatement' && parent.left === node) ||
      (parent.type === 'ForStatement' && parent.init === node),
  );
}
