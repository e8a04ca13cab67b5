import type { Node } from '@babel/types';
import { pushTo } from '../model/lists.js';
import { memo } from '../model/memo.js';
import { readDiskFile } from './files.js';
import { isClassNode, isFunctionNode, nameOf } from './names.js';
import { isCall, lastNameOf, nodesIn } from './nodes.js';
import { nodesAt } from './parse.js';
import type { SourceText } from './text.js';

/** The syntax around a position. */
export interface Syntax {
  /** The whole file. A node's `start` and `end` are indexes in it. */
  readonly text: string;
  /** The position's own index in `text`. */
  readonly offset: number;
  /** The nodes that hold the position, from the Program inward. */
  readonly path: readonly Node[];
}

interface Place {
  readonly file: string | null;
  readonly line: number | null;
  readonly column: number | null;
}

// One text for each file that the program runs, so this grows no further than the program does.
const running = new Map<string, SourceText | null>();

/** The syntax at an original position. Null when the text is unknown, too long or not valid. */
export function syntaxAt({ file, line, column }: Place): Syntax | null {
  const source = file === null ? null : sourceOf(file);
  if (!source || line === null || column === null) return null;
  const path = nodesAt(source, line, column);
  return path && { text: source.text, offset: source.offsetOf(line, column) ?? 0, path };
}

/** The names of the classes and functions that a position is in, outermost first. Null stands for an anonymous one. */
export const namesAround = memo((place: Place): (string | null)[] => {
  const path = syntaxAt(place)?.path ?? [];
  return path.flatMap((node, index) => (isFunctionNode(node) || isClassNode(node) ? nameOf(path, index) : []));
});

/** The names of what a position's function calls on its line. Undefined when there is no syntax to tell. */
export const calledOnLine = memo((place: Place): string[] | undefined => {
  const path = syntaxAt(place)?.path;
  return path && (callsByLine(path.findLast(isFunctionNode) ?? path[0]!).get(place.line) ?? []);
});

const callsByLine = memo((fn: Node): Map<number | null, string[]> => {
  const names = new Map<number | null, string[]>();
  for (const node of nodesIn(fn)) if (isCall(node)) pushTo(names, node.callee.loc!.end.line, lastNameOf(node));
  return names;
});

/** A line of an original file without its indentation, cut around `column` when it is very long. */
export function sourceLine(file: string | null, line: number | null, column?: number): string | null {
  return file === null || line === null ? null : (sourceOf(file)?.excerpt(line, column) ?? null);
}

/** The text that the program runs, for a file that a site was located in. For any other file, what is on disk now. */
export function sourceOf(file: string): SourceText | null {
  const known = running.get(file);
  return known === undefined ? (readDiskFile(file)?.source ?? null) : known;
}

/** Records which text of a file the program runs. Null says that it is not the one on disk, and is lost. */
export function setRunningSource(file: string, source: SourceText | null): void {
  running.set(file, source);
}
