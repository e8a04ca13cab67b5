import type { Comment, Node } from '@babel/types';
import type { Definition } from '../source/definition.js';
import { nameOf } from '../source/names.js';
import { childrenOf, contains } from '../source/parse.js';
import { treeOf } from './files.js';

/** What stands between a function and the comment about it. */
const CARRIERS = new Set<Node['type']>([
  'VariableDeclarator',
  'VariableDeclaration',
  'AssignmentExpression',
  'ExpressionStatement',
  'ExportNamedDeclaration',
  'ExportDefaultDeclaration',
  'ObjectProperty',
  'ClassProperty',
  'ClassPrivateProperty',
  'ClassAccessorProperty',
  'TSAsExpression',
  'TSSatisfiesExpression',
]);

/**
 * The comments that come right before a definition, in order. A blank line ends them, except one after the last.
 * Where there are none, those of its first overload.
 */
export function commentsBefore({ source, path }: Definition): Comment[] {
  const comments = treeOf(source).comments ?? [];
  for (const { start } of anchorsOf(path ?? [])) {
    const found = runEndingAt(start ?? 0, comments, source.text);
    if (found.length > 0) return found;
  }
  return [];
}

/** The nodes that a comment about the last of the path may come before, innermost first. */
function anchorsOf(path: readonly Node[]): Node[] {
  const outer = path.findLastIndex((node, index) => index < path.length - 1 && !carries(node, path[index + 1]));
  const anchors = path.slice(outer + 1).reverse();
  const [parent, statement] = path.slice(outer);
  if (!parent || !statement) return anchors;
  const name = nameOf(path, path.length - 1);
  const overloads = childrenOf(parent).filter((sibling) => {
    const declared = 'declaration' in sibling ? sibling.declaration : sibling;
    if (declared?.type !== 'TSDeclareFunction' && declared?.type !== 'TSDeclareMethod') return false;
    return nameOf([declared], 0) === name && isStatic(declared) === isStatic(statement);
  });
  return [...anchors, ...overloads];
}

function carries(parent: Node, child: Node | undefined): boolean {
  // A comment on `const a = …, b = …` is about the first.
  if (parent.type === 'VariableDeclaration') return parent.declarations[0] === child;
  return CARRIERS.has(parent.type) && !('key' in parent && contains(parent.key, child?.start ?? 0));
}

function isStatic(node: Node): boolean {
  return 'static' in node && node.static === true;
}

function runEndingAt(offset: number, comments: readonly Comment[], text: string): Comment[] {
  const run: Comment[] = [];
  let next = offset;
  for (let index = comments.findLastIndex(({ end = 0 }) => end <= offset); index >= 0; index--) {
    const comment = comments[index] as Comment;
    const gap = text.slice(comment.end, next);
    if (gap.trim() !== '' || (run.length > 0 && hasBlankLine(gap))) break;
    next = comment.start ?? 0;
    // After code and before a line break, it is about that code.
    const before = text.slice(next - (comment.loc?.start.column ?? 0), next);
    if (before.trim() !== '' && /[\r\n]/.test(gap)) break;
    run.unshift(comment);
  }
  return run;
}

function hasBlankLine(gap: string): boolean {
  return /\n\s*\n/.test(gap);
}
