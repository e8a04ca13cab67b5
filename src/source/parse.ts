import type { ParseResult, ParserOptions, ParserPlugin } from '@babel/parser';
import type { File, Node } from '@babel/types';
import dependencies from '../engine/dependencies.cjs';
import { heapRoom } from '../engine/heap-size.js';
import { BoundedCache } from './bounded-cache.js';
import type { SourceText } from './text.js';

/** A longer text is not parsed: its tree would take seconds to build, and hundreds of megabytes. */
export const MAX_PARSED_LENGTH = 4 * 2 ** 20;
const LARGE_LENGTH = 2 ** 18;
/** For minified code, and with room left for the rest of the dump. */
const TREE_BYTES_PER_CHARACTER = 200;
const ENTRY_WEIGHT = 1024;

// The text may be a module, a script or the body of CommonJS's wrapper.
const OPTIONS: ParserOptions = {
  sourceType: 'unambiguous',
  allowAwaitOutsideFunction: true,
  allowNewTargetOutsideFunction: true,
  allowReturnOutsideFunction: true,
  allowSuperOutsideMethod: true,
  allowUndeclaredExports: true,
  attachComment: false,
  errorRecovery: true,
};

/** A syntax tree. Its `errors` are those that the parser could read past. */
export type Tree = ParseResult<File>;

// Apart, so that a bundle and the small files beside it don't keep pushing each other out.
const smallTrees = new BoundedCache<SourceText, Tree | Error>(LARGE_LENGTH * 4);
const largeTrees = new BoundedCache<SourceText, Tree | Error>(MAX_PARSED_LENGTH);

/** The text's syntax tree, or the reason that it has none. */
export function parse(source: SourceText): Tree | Error {
  const { length } = source.text;
  const trees = length > LARGE_LENGTH ? largeTrees : smallTrees;
  const known = trees.get(source);
  if (known) return known;
  if (length > MAX_PARSED_LENGTH) return new RangeError(`it is longer than ${MAX_PARSED_LENGTH} characters`);
  if (length * TREE_BYTES_PER_CHARACTER > heapRoom()) return new RangeError('the heap has no room for its syntax tree');
  return trees.set(source, parseAnyDialect(source), length + ENTRY_WEIGHT);
}

/** The nodes that hold a position, from the Program inward. Null when the text has no tree or no such position. */
export function nodesAt(source: SourceText, line: number, column: number): Node[] | null {
  const offset = source.offsetOf(line, column);
  if (offset === null) return null;
  const tree = parse(source);
  return 'program' in tree ? pathTo(offset, tree.program) : null;
}

/** The nodes that hold the character at `offset`, from `root` inward. */
export function pathTo(offset: number, root: Node): Node[] {
  const path: Node[] = [];
  for (let node: Node | undefined = root; node; node = childAt(node, offset)) path.push(node);
  return path;
}

/** Whether the character at `offset` is part of the node. */
export function contains(node: Node, offset: number): boolean {
  return (node.start ?? 0) <= offset && offset < (node.end ?? 0);
}

function parseAnyDialect({ file, text }: SourceText): Tree | Error {
  const parser = dependencies.parser();
  let flawed: Tree | undefined;
  let firstError: unknown;
  for (const plugins of dialectsOf(file)) {
    try {
      let tree = parser.parse(text, { ...OPTIONS, plugins });
      // A text is first read as a module, and keeps the errors of strict mode when it turns out to be none.
      if (tree.errors?.length && tree.program.sourceType === 'script')
        tree = parser.parse(text, { ...OPTIONS, plugins, sourceType: 'script' });
      if (!tree.errors?.length) return tree;
      flawed ??= tree;
    } catch (error) {
      firstError ??= error;
    }
  }
  return flawed ?? (firstError as Error);
}

// `<T>value` is a cast in a .ts file and an element in a .tsx file, and each form of decorators refuses some of the other.
function dialectsOf(file: string): ParserPlugin[][] {
  const typescript: ParserPlugin = ['typescript', { dts: /\.d\.[cm]?ts$/.test(file) }];
  const typed: ParserPlugin[][] = file.endsWith('.tsx') ? [[typescript, 'jsx']] : [[typescript]];
  const languages: ParserPlugin[][] = /\.[cm]?tsx?$/.test(file) ? typed : [['jsx'], ['typescript', 'jsx']];
  return languages.flatMap((language) =>
    (['decorators-legacy', 'decorators'] as const).map((decorators): ParserPlugin[] => [
      ...language,
      decorators,
      'decoratorAutoAccessors',
      'explicitResourceManagement',
      'deprecatedImportAssert',
      'sourcePhaseImports',
      'deferredImportEvaluation',
    ]),
  );
}

/** The nodes directly inside a node. */
export function childrenOf(parent: Node): Node[] {
  return (Object.values(parent) as unknown[]).flat().filter(isNode);
}

function childAt(parent: Node, offset: number): Node | undefined {
  let found: Node | undefined;
  // The last match wins: in `{ a = 1 }` the key and the value overlap, and the value is the one with children.
  for (const value of Object.values(parent) as unknown[]) {
    const child: unknown = Array.isArray(value) ? search(value as (Node | null)[], offset) : value;
    if (isNode(child) && contains(child, offset)) found = child;
  }
  return found;
}

function search(siblings: readonly (Node | null)[], offset: number): Node | null | undefined {
  let low = 0;
  let high = siblings.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const start = siblings[middle]?.start;
    if (typeof start !== 'number') return siblings.find((node) => node && contains(node, offset));
    if (start <= offset) low = middle;
    else high = middle - 1;
  }
  return siblings[low];
}

function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && 'type' in value && 'start' in value;
}
