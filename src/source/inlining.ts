import type { Function as FunctionNode, Node } from '@babel/types';
import { isAtStart, type Site } from '../model/site.js';
import { isFunctionNode } from './names.js';
import { isAwaitOrYield } from './nodes.js';
import { contains, nodesAt } from './parse.js';
import type { Mapped } from './script-map.js';
import type { Script } from './script.js';
import type { SourceText } from './text.js';

/** A site, and what is known of its script. */
export interface MappedSite {
  readonly site: Site;
  readonly script: Script;
  readonly mapped: Mapped;
  /** Where the start of its function is mapped to. */
  readonly start: Mapped | null | undefined;
  /** The original text that a position is in. */
  readonly textOf: (position: Mapped) => SourceText | null;
}

/**
 * The site's position in its own function, where a minifier has put another function's code in the place of a call.
 *
 * `await getToken()` becomes `await async function () { … }()`, or `await new Promise(…)`. V8 places the caller at the
 * last call of that expression, which the map gives to `getToken`. The `await` before it is still the caller's. A
 * site that is not suspended there is rightly in `getToken`, unless it is the call of the copy itself.
 */
export function outsideInlined({ site, script, mapped, start, textOf }: MappedSite, isSuspended: boolean): Mapped {
  const functionAt = (position: Mapped): FunctionNode | undefined => {
    const text = textOf(position);
    return (text && nodesAt(text, position.line, position.column))?.findLast(isFunctionNode);
  };
  const { source, map } = script;
  const own = functionAt(mapped);
  if (!source || !map || !own) return mapped;
  // Only a site that is in doubt is worth the parse of a whole bundle. A start may be mapped to the `export` before it.
  const isAtHome = isAtStart(site)
    ? !contains(own.body, textOf(mapped)!.offsetOf(mapped.line, mapped.column)!)
    : start?.file === mapped.file && (start.line === own.loc!.start.line || functionAt(start) === own);
  if (isAtHome) return mapped;

  const path = nodesAt(source, site.line!, site.column ?? 1) ?? [];
  const originalOf = ({ loc }: Node): Mapped | null => map.originalOf(loc!.start.line, loc!.start.column + 1);
  const at = path.findLastIndex(isFunctionNode);
  const enclosing = path[at];
  if (isAtStart(site)) {
    // The start of the copy is mapped to the call that it stands for, and its body to the function.
    const isCopy = isFunctionNode(enclosing) && callsInPlace(path[at - 1]);
    return (isCopy && originalOf(enclosing.body)) || mapped;
  }
  const around = path.slice(at + 1).reverse();
  const suspension = around.findIndex(isAwaitOrYield);
  const candidates = callsInPlace(around[0])
    ? around.slice(1)
    : isSuspended && suspension >= 0
      ? [around[suspension]!]
      : [];
  return candidates.map(originalOf).find((position) => position && functionAt(position) !== own) ?? mapped;
}

function callsInPlace(node: Node | undefined): boolean {
  return node?.type === 'CallExpression' && isFunctionNode(node.callee);
}
