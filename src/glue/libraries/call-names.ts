import type { Node } from '@babel/types';
import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { isFunctionNode } from '../../source/names.js';
import { isMember, lastNameOf } from '../../source/nodes.js';
import { bindingOf } from '../../source/scope.js';
import { syntaxAt, type Syntax } from '../../source/syntax.js';

/**
 * The variable that a call of a limiter, lock or pool mentions. It says nothing of what is held. But no promise leads
 * to its limiter, so where several are in use, this is all that tells whose jobs are whose.
 */
export interface CallName {
  /** As written, such as `this.pool`. */
  readonly text: string;
  /** Its last word, such as `pool`. Undefined for a parameter, which may stand for any. */
  readonly word: string | undefined;
  /** For a module's constant: the file that declares it, or `true` for an imported one. */
  readonly home: string | true | undefined;
  readonly place: Pick<FrameData, 'file' | 'line'>;
}

const METHODS = /^(acquire|runExclusive|waitForUnlock|use|add|addAll|map|connect|query|end|on[A-Z]\w+)$/;
const PLAIN_NAME = /^[\w$#.]{1,40}$/;

/** What the call at the frame is made on: `pool` of `pool.connect()`, and `limit` of `limit(job)`. */
export const nameAt = finder(({ path, offset }) =>
  path.findLast((node) => node.type === 'CallExpression' && offset <= node.callee.end!),
);

/** The same for the call that has the frame's function among its arguments, as in `limit(() => …)`. */
export const nameAround = finder(({ path }) => path[path.findLastIndex(isFunctionNode) - 1]);

/** Whether the two are one constant. */
export function isSame(a: CallName | undefined, b: CallName | undefined): boolean {
  return Boolean(a?.home && b?.home && a.word === b.word && (a.home === b.home || a.home === true || b.home === true));
}

export function mayBeSame(a: CallName | undefined, b: CallName | undefined): boolean {
  return !a?.word || !b?.word || a.word === b.word;
}

function finder(callIn: (syntax: Syntax) => Node | undefined): (frame?: FrameData) => CallName | undefined {
  const find = memo((frame: FrameData): CallName | undefined => {
    const syntax = syntaxAt(frame);
    const call = syntax && callIn(syntax);
    if (call?.type !== 'CallExpression') return undefined;
    // A limiter is a function, so `this.limit(job)` has no method in it.
    const node = isMember(call.callee) && METHODS.test(lastNameOf(call.callee)) ? call.callee.object : call.callee;
    const text = syntax!.text.slice(node.start!, node.end!).replaceAll(/\s+|!$/g, '');
    const place = { file: frame.file, line: call.loc!.start.line };
    if (!PLAIN_NAME.test(text)) return { text: '', word: undefined, home: undefined, place };
    const { kind, depth, declarator } = bindingOf(text, syntax!.path) ?? {};
    const isImported = kind === 'import' || lastNameOf(declarator?.init) === 'require';
    const home = isImported || (depth === 0 && kind === 'const' ? frame.file! : undefined);
    return { text, word: kind === 'parameter' ? undefined : text.split('.').at(-1), home, place };
  });
  return (frame) => frame && find(frame);
}
