import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Node } from '@babel/types';
import { fileOfScript, MAX_FILE_BYTES, readDiskFile } from '../source/files.js';
import { classNameIn } from '../source/names.js';
import { childrenOf, MAX_PARSED_LENGTH, nodesAt, parse, type Tree } from '../source/parse.js';
import type { SourceText } from '../source/text.js';
import { InspectError, wrongType } from './error.js';

/**
 * Reads and parses a file now, so that later questions about it are quick.
 * @throws {InspectError} `missing-file`, `syntax` or `too-large`
 */
export function parseFile(path: string | URL): void {
  validTree(readSource(path));
}

/**
 * The innermost class whose body holds a line of a file as it is on disk, counted from 1.
 * Null outside any class, and in one without a name. `column` decides where several classes share the line.
 * @throws {InspectError} `missing-file`, `syntax` or `too-large`
 */
export function getClassName(path: string | URL, line: number, column?: number): string | null {
  for (const number of [line, column ?? 1])
    if (!Number.isInteger(number)) throw wrongType('a whole number for the line and the column', number);
  const source = readSource(path);
  const { program } = validTree(source);
  return classNameIn((column === undefined ? classBodyOn(program, line) : nodesAt(source, line, column)) ?? []);
}

/** A file's text, or an error that says why there is none. */
export function readSource(path: string | URL): SourceText {
  if (typeof path !== 'string' && !(path instanceof URL)) throw wrongType('a path or a file URL', path);
  const file = resolve(fileOfScript(String(path)));
  const source = readDiskFile(file)?.source;
  if (source) return source;
  let size: number;
  try {
    ({ size } = statSync(file));
  } catch (cause) {
    throw new InspectError('missing-file', `There is no file ${file}`, { cause });
  }
  if (size > MAX_FILE_BYTES) throw new InspectError('too-large', `${file} is larger than ${MAX_FILE_BYTES} bytes`);
  throw new InspectError('missing-file', `${file} is not a file that can be read`);
}

/** A text's tree, which may have errors that the parser could read past. */
export function treeOf(source: SourceText): Tree {
  const tree = parse(source);
  if ('program' in tree) return tree;
  throw unparsable(source, tree);
}

function validTree(source: SourceText): Tree {
  const tree = treeOf(source);
  const [error] = tree.errors ?? [];
  if (error) throw unparsable(source, error);
  return tree;
}

function unparsable({ file, text }: SourceText, cause: Error): InspectError {
  const code = text.length > MAX_PARSED_LENGTH ? 'too-large' : 'syntax';
  return new InspectError(code, `Can't parse ${file}: ${cause.message}`, { cause });
}

// Breadth first and without recursion, because a long chain of operators is a very deep tree.
function classBodyOn(program: Node, line: number): Node[] {
  const parents = new Map<Node, Node | undefined>([[program, undefined]]);
  let innermost: Node | undefined;
  for (const [node] of parents) {
    if (node.type === 'ClassBody') innermost = node;
    for (const child of childrenOf(node))
      if (child.loc && child.loc.start.line <= line && line <= child.loc.end.line) parents.set(child, node);
  }
  const path: Node[] = [];
  for (let node = innermost; node; node = parents.get(node)) path.unshift(node);
  return path;
}
