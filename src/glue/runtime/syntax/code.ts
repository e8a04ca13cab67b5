import type { Node } from '@babel/types';
import type { FrameData } from '../../../model/dump.js';
import { pushTo } from '../../../model/lists.js';
import { memo } from '../../../model/memo.js';
import { isCall, isMember } from '../../../source/nodes.js';
import { contains, pathTo } from '../../../source/parse.js';
import { syntaxAt } from '../../../source/syntax.js';

const WORDS = /[\p{ID_Continue}$]+/gu;

/** A piece of the program's source. */
export interface Code<Kind extends Node = Node> {
  readonly node: Kind;
  /** The nodes around it, from the Program inward. */
  readonly around: readonly Node[];
  /** The whole file. */
  readonly text: string;
  /** The calls that led here, outermost first. The last is in the same file. */
  readonly frames: readonly FrameData[];
}

/** The call, or the `for await` loop, that the last of the frames is at. */
export function codeAt(frames: readonly FrameData[]): Code | undefined {
  const frame = frames.at(-1);
  const syntax = frame && syntaxAt(frame);
  if (!syntax) return undefined;
  const { path, offset, text } = syntax;
  const index = path.findLastIndex((node) => {
    if (node.type === 'ForOfStatement') return !contains(node.body, offset);
    if (isCall(node)) return !node.arguments.some((argument) => contains(argument, offset));
    return node.type === 'AwaitExpression';
  });
  const code = path[index] && { node: path[index], around: path.slice(0, index), text, frames };
  return code?.node.type === 'AwaitExpression' ? part(code, code.node.argument) : code;
}

/** A node inside the code, without the casts and the `await` around it. */
export function part(code: Code, node: Node): Code {
  const inner = { ...code, node, around: [...code.around, code.node] };
  if (node.type === 'AwaitExpression') return part(inner, node.argument);
  return node.type.startsWith('TS') && 'expression' in node ? part(inner, node.expression as Node) : inner;
}

/** Every node in the code that has the name in its text, in the order of the source. For `a.b`, those that have `a`. */
export function partsOf(code: Code, name: string): Code[] {
  const found = new Map<Node, Code>();
  for (const offset of wordsIn(code.node, code.text).get(name.match(WORDS)?.[0] ?? '') ?? []) {
    const path = pathTo(offset, code.node);
    for (const [depth, node] of path.entries()) {
      if (!found.has(node)) found.set(node, { ...code, node, around: [...code.around, ...path.slice(0, depth)] });
    }
  }
  return [...found.values()];
}

/** Where each word is. A file's thousand names are each looked for in all of it, so it is read only once. */
const wordsIn = memo((node: Node, text: string): Map<string, number[]> => {
  const offsets = new Map<string, number[]>();
  for (const { 0: word, index } of textOf({ node, text }).matchAll(WORDS)) pushTo(offsets, word, node.start! + index);
  return offsets;
});

/** The node that is `levels` further out. */
export function outer(code: Code, levels = 1): Code {
  return { ...code, node: code.around.at(-levels)!, around: code.around.slice(0, -levels) };
}

export function argumentsOf(code: Code | undefined): Code[] {
  return isCall(code?.node) ? code.node.arguments.map((argument) => part(code, argument)) : [];
}

/** For `a.b` and `a.b()`, the `a`. */
export function receiverOf(code: Code | undefined): Code | undefined {
  const node = isCall(code?.node) ? code.node.callee : code?.node;
  return code && isMember(node) ? part(code, node.object) : undefined;
}

export function textOf({ node, text }: Pick<Code, 'node' | 'text'>): string {
  return text.slice(node.start ?? 0, node.end ?? 0);
}

/** Whether one of the frames is in the code. With `until`, only the part before that node counts. */
export function passesThrough(origin: readonly FrameData[], code: Code, until?: Node): boolean {
  const { start, end } = code.node.loc!;
  const stop = until?.loc?.start ?? end;
  const { file } = code.frames.at(-1)!;
  return origin.some((frame) => frame.file === file && compare(frame, start) >= 0 && compare(frame, stop) < 0);
}

function compare({ line, column }: FrameData, place: { line: number; column: number }): number {
  return (line ?? 0) - place.line || (column ?? 1) - 1 - place.column;
}
