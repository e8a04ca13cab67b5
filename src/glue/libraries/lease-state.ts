import type { CallExpression, Node, OptionalCallExpression } from '@babel/types';
import type { FrameData } from '../../model/dump.js';
import { isFunctionNode } from '../../source/names.js';
import { isAwaitOrYield } from '../../source/nodes.js';
import { childrenOf, contains } from '../../source/parse.js';
import { bindingOf } from '../../source/scope.js';
import { syntaxAt, type Syntax } from '../../source/syntax.js';
import { textOf } from './receivers.js';

/** `unsure`: other code got the lease and may release it at any time, or the way through the function is unknown. */
export type LeaseState = 'held' | 'unsure' | 'released';

/** The nodes from a function down to one of those in it. */
type Path = readonly Node[];

const RELEASES = /^(release|destroy)$/;
const BRANCHES = new Set(['IfStatement', 'SwitchCase', 'CatchClause', 'ConditionalExpression', 'LogicalExpression']);
const EXITS = new Set(['ReturnStatement', 'ThrowStatement', 'ContinueStatement']);

/**
 * Whether a function that took a lease at `taken`, and is suspended at `now`, still has it.
 * A release is a synchronous call that no hook reports, so only the code between the two can tell.
 */
export function leaseState(taken: FrameData, now: FrameData): LeaseState {
  const syntax = syntaxAt(taken);
  const present = syntaxAt(now)?.offset;
  if (!syntax || present === undefined) return 'unsure';
  const path = syntax.path.slice(Math.max(0, syntax.path.findLastIndex(isFunctionNode)));
  const using = path.findLastIndex((node) => node.type === 'VariableDeclaration' && node.kind.endsWith('using'));
  if (using > 0) return present > path[using]!.end! && contains(path[using - 1]!, present) ? 'held' : 'released';

  const assignment = path[path.findLastIndex(isAwaitOrYield) - 1];
  const variable = variableOf(assignment, path);
  const hasPassed = passedTest(path, present);
  const isAside = (node: Node): boolean => BRANCHES.has(node.type) && !contains(node, present) && !path.includes(node);
  let isSure = true;
  let isReleasedLater = false;
  for (const nodes of pathsIn([path[0]!])) {
    const node = nodes.at(-1)!;
    if (isCall(node) && isRelease(node, variable, syntax)) {
      if (nodes.slice(1).some(isFunctionNode)) isSure = false;
      else if (!hasPassed(node)) isReleasedLater = true;
      else if (!nodes.some(isAside)) return 'released';
      else isSure &&= isOnWayOut(nodes, present);
    } else if (
      node.type === 'Identifier' &&
      node.name === variable &&
      hasPassed(node) &&
      !nodes.includes(assignment!)
    ) {
      isSure &&= !isHandedOn(nodes, syntax);
    }
  }
  return isSure && (variable !== undefined || isReleasedLater) ? 'held' : 'unsure';
}

/** The awaited calls of these callees, such as `pool.connect`, that the frame's function has certainly made by now. */
export function awaitedBefore(now: FrameData, callees: ReadonlySet<string>): FrameData[] {
  const syntax = syntaxAt(now);
  const owner = syntax?.path.findLast(isFunctionNode);
  if (!syntax || !owner) return [];
  const mayBeSkipped = (node: Node): boolean =>
    isFunctionNode(node) ? node !== owner : (BRANCHES.has(node.type) || isLoop(node)) && !contains(node, syntax.offset);
  return [...pathsIn([owner])].flatMap((nodes) => {
    const [parent, call] = nodes.slice(-2);
    if (!isCall(call) || !isAwaitOrYield(parent!) || call.end! > syntax.offset || nodes.some(mayBeSkipped)) return [];
    const { line, column } = call.callee.loc!.end;
    return callees.has(textOf(syntax, call.callee)) ? [{ ...now, line, column }] : [];
  });
}

/** Whether the frame's function leaves what it acquires to its caller, as a `getClient()` does. */
export function returnsLease(frame: FrameData): boolean {
  const syntax = syntaxAt(frame);
  const owner = syntax?.path.findLast(isFunctionNode);
  return owner !== undefined && !/\b(release|destroy|using|finally)\b/.test(textOf(syntax!, owner));
}

/** The local variable that has the lease, or its release function. */
function variableOf(parent: Node | undefined, path: Path): string | undefined {
  const target =
    parent?.type === 'VariableDeclarator' ? parent.id : parent?.type === 'AssignmentExpression' ? parent.left : null;
  const last = target?.type === 'ArrayPattern' ? target.elements.at(-1) : target;
  return last?.type === 'Identifier' && bindingOf(last.name, path)?.declarator ? last.name : undefined;
}

/** Tells the code that lies on the way from the end of `path` to `present`. */
function passedTest(path: Path, present: number): (node: Node) => boolean {
  const taken = (path.findLast(isAwaitOrYield) ?? path.at(-1)!).end!;
  // At or above the line that took the lease, the function has gone round a loop.
  const loop = present < taken && path.findLast((node) => isLoop(node) && contains(node, present));
  return ({ start }) =>
    loop ? contains(loop, start!) && (start! >= taken || start! < present) : start! >= taken && start! < present;
}

function isLoop({ type }: Node): boolean {
  return /^(For|While|DoWhile)/.test(type);
}

function isCall(node: Node | undefined): node is CallExpression | OptionalCallExpression {
  return node?.type === 'CallExpression' || node?.type === 'OptionalCallExpression';
}

/** `release()`, `client.release()`, `pool.release(client)` or `mutex.release()`. */
function isRelease(
  call: CallExpression | OptionalCallExpression,
  variable: string | undefined,
  syntax: Syntax,
): boolean {
  const { callee, arguments: given } = call;
  if (!('property' in callee && 'object' in callee)) return textOf(syntax, callee) === variable;
  if (!RELEASES.test(textOf(syntax, callee.property))) return false;
  if ([callee.object, ...given].some((node) => textOf(syntax, node) === variable)) return true;
  const acquiring = syntax.path.findLast(isCall);
  const isOnPool = acquiring !== undefined && textOf(syntax, acquiring).startsWith(`${textOf(syntax, callee.object)}.`);
  return isOnPool && (variable === undefined || given.length === 0);
}

/** Whether the node is in a block that ends with a way out, so that the function can't have come through it. */
function isOnWayOut(nodes: Path, present: number): boolean {
  return nodes.some(
    (node) => node.type === 'BlockStatement' && !contains(node, present) && EXITS.has(node.body.at(-1)?.type ?? ''),
  );
}

/** Whether this mention of the variable passes the lease to code that the function does not wait for. */
function isHandedOn(nodes: Path, syntax: Syntax): boolean {
  const [outer, parent] = nodes.slice(-3);
  const isMember = parent !== undefined && 'property' in parent;
  const isUsed = isMember && !RELEASES.test(textOf(syntax, parent.property));
  const call = isMember ? outer : parent;
  const nested = nodes.findIndex((node, index) => index > 0 && isFunctionNode(node));
  if (nested < 0 && (isUsed || (isCall(call) && isRelease(call, textOf(syntax, nodes.at(-1)!), syntax)))) return false;
  return !nodes.slice(0, nested < 0 ? undefined : nested).some(isAwaitOrYield);
}

function* pathsIn(nodes: Path): Generator<Path> {
  yield nodes;
  for (const child of childrenOf(nodes.at(-1)!)) yield* pathsIn([...nodes, child]);
}
