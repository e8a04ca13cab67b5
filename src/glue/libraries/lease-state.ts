import type { CallExpression, Node, OptionalCallExpression } from '@babel/types';
import type { FrameData } from '../../model/dump.js';
import { isFunctionNode } from '../../source/names.js';
import { childrenOf, holds } from '../../source/parse.js';
import { syntaxAt, type Syntax } from '../../source/syntax.js';
import { textOf } from './receivers.js';

/** `unsure`: other code got the lease and may release it at any time, or the way through the function is unknown. */
export type LeaseState = 'held' | 'unsure' | 'released';

/** The nodes from a function down to one of those in it. */
type Trail = readonly Node[];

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
  if (using > 0) return present > path[using]!.end! && holds(path[using - 1]!, present) ? 'held' : 'released';

  const binding = path[path.findLastIndex(isAwait) - 1];
  const variable = variableOf(binding, path[0]!, syntax);
  const hasPassed = passedTest(path, present);
  const isAside = (node: Node): boolean => BRANCHES.has(node.type) && !holds(node, present) && !path.includes(node);
  let isSure = true;
  let isReleasedLater = false;
  for (const trail of trailsIn([path[0]!])) {
    const node = trail.at(-1)!;
    if (isCall(node) && isRelease(node, variable, syntax)) {
      if (trail.slice(1).some(isFunctionNode)) isSure = false;
      else if (!hasPassed(node)) isReleasedLater = true;
      else if (!trail.some(isAside)) return 'released';
      else isSure &&= isOnWayOut(trail, present);
    } else if (node.type === 'Identifier' && node.name === variable && hasPassed(node) && !trail.includes(binding!)) {
      isSure &&= !isHandedOn(trail, syntax);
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
    isFunctionNode(node) ? node !== owner : (BRANCHES.has(node.type) || isLoop(node)) && !holds(node, syntax.offset);
  return [...trailsIn([owner])].flatMap((trail) => {
    const [parent, call] = trail.slice(-2);
    if (!isCall(call) || !isAwait(parent!) || call.end! > syntax.offset || trail.some(mayBeSkipped)) return [];
    const { line, column } = call.callee.loc!.end;
    return callees.has(textOf(syntax, call.callee)) ? [{ ...now, line, column }] : [];
  });
}

/** Whether the frame's function leaves what it acquires to its caller, as a `getClient()` does. */
export function isLender(frame: FrameData): boolean {
  const syntax = syntaxAt(frame);
  const owner = syntax?.path.findLast(isFunctionNode);
  return owner !== undefined && !/\b(release|destroy|using|finally)\b/.test(textOf(syntax!, owner));
}

/** The local variable that has the lease, or its release function. */
function variableOf(parent: Node | undefined, owner: Node, syntax: Syntax): string | undefined {
  const isDeclared = parent?.type === 'VariableDeclarator';
  const target = isDeclared ? parent.id : parent?.type === 'AssignmentExpression' ? parent.left : null;
  const last = target?.type === 'ArrayPattern' ? target.elements.at(-1) : target;
  if (last?.type !== 'Identifier') return undefined;
  const declares = (node: Node | undefined): boolean =>
    node?.type === 'VariableDeclarator' && /^[\w$]+/.exec(textOf(syntax, node))?.[0] === last.name;
  return isDeclared || [...trailsIn([owner])].some((trail) => declares(trail.at(-1))) ? last.name : undefined;
}

/** Tells the code that lies on the way from the end of `path` to `present`. */
function passedTest(path: Trail, present: number): (node: Node) => boolean {
  const taken = (path.findLast(isAwait) ?? path.at(-1)!).end!;
  // At or above the line that took the lease, the function has gone round a loop.
  const loop = present < taken && path.findLast((node) => isLoop(node) && holds(node, present));
  return ({ start }) =>
    loop ? holds(loop, start!) && (start! >= taken || start! < present) : start! >= taken && start! < present;
}

// A compiler turns the one into the other.
function isAwait({ type }: Node): boolean {
  return type === 'AwaitExpression' || type === 'YieldExpression';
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
  const taking = syntax.path.findLast(isCall);
  const isOnLender = taking !== undefined && textOf(syntax, taking).startsWith(`${textOf(syntax, callee.object)}.`);
  return isOnLender && (variable === undefined || given.length === 0);
}

/** Whether the node is in a block that ends with a way out, so that the function can't have come through it. */
function isOnWayOut(trail: Trail, present: number): boolean {
  return trail.some(
    (node) => node.type === 'BlockStatement' && !holds(node, present) && EXITS.has(node.body.at(-1)?.type ?? ''),
  );
}

/** Whether this mention of the variable passes the lease to code that the function does not wait for. */
function isHandedOn(trail: Trail, syntax: Syntax): boolean {
  const [outer, parent] = trail.slice(-3);
  const isMember = parent !== undefined && 'property' in parent;
  const isUsed = isMember && !RELEASES.test(textOf(syntax, parent.property));
  const call = isMember ? outer : parent;
  const nested = trail.findIndex((node, index) => index > 0 && isFunctionNode(node));
  if (nested < 0 && (isUsed || (isCall(call) && isRelease(call, textOf(syntax, trail.at(-1)!), syntax)))) return false;
  return !trail.slice(0, nested < 0 ? undefined : nested).some(isAwait);
}

function* trailsIn(trail: Trail): Generator<Trail> {
  yield trail;
  for (const child of childrenOf(trail.at(-1)!)) yield* trailsIn([...trail, child]);
}
