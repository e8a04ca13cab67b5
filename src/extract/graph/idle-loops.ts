import type { Node } from '@babel/types';
import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { reach } from '../../model/reach.js';
import { nodesIn } from '../../source/nodes.js';
import { syntaxAt } from '../../source/syntax.js';
import { withinFunction } from '../contexts/nodes.js';
import type { Draft } from './draft.js';

/**
 * Whether the task is meant to last only as long as the process does: it is a loop, or a mere callback, and waits on a
 * timer or a handle that was unreferenced. A call that waits just once on such a timer has work left, and is not.
 */
export function isIdleLoop(draft: Draft): boolean {
  const { frames } = draft;
  // Node itself fails a program whose top-level await is left.
  if (frames.some(({ kind, topLevel }) => topLevel && kind === 'await')) return false;
  const parts = [...reach(new Set([draft]), ({ leaf }) => (leaf?.rule === 'one' ? leaf.needs : []))];
  if (!parts.some(restsUnreferenced)) return false;
  const isCallback = frames.every(({ kind, hidden }) => hidden || kind === 'then') && parts.length === 1;
  return isCallback || frames.some(repeats);
}

/**
 * Whether the task is one of a scheduler's, and may well wait for ever: it loops, or it waits on something of its
 * library's, such as an action. One that waits once on a promise or a handle has work left, as an async call would.
 */
export function isIdleWatcher({ asItem, chain, frames }: Draft): boolean {
  if (!asItem?.isScheduled) return false;
  const { end, next } = chain!;
  const waitsOnLibrary = end ? end.type === 'end' && end.item !== undefined : !next;
  return waitsOnLibrary || frames.length === 0 || frames.some(repeats);
}

function restsUnreferenced({ leaf }: Draft): boolean {
  return leaf !== null && leaf.resources.length > 0 && leaf.resources.every(({ referenced }) => !referenced);
}

/** Whether the frame waits inside a loop that counts to no end, or in a function that calls itself again. */
export const repeats = memo((frame: FrameData): boolean => {
  const syntax = frame.hidden ? null : syntaxAt(frame);
  if (!syntax) return false;
  const { path, offset } = withinFunction(syntax);
  const isOwnName = (node: Node): boolean =>
    node.type === 'Identifier' && node.name === frame.functionName && node.start! > offset;
  return path.some(isOpenEnded) || (frame.functionName !== null && [...nodesIn(path[0]!, () => false)].some(isOwnName));
});

function isOpenEnded(node: Node): boolean {
  if (node.type === 'ForStatement') return !node.test || !node.update;
  return (
    node.type === 'WhileStatement' || node.type === 'DoWhileStatement' || (node.type === 'ForOfStatement' && node.await)
  );
}
