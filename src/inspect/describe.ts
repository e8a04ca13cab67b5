import { isObject } from '../engine/preview.js';
import { isClassNode } from '../source/names.js';
import { InspectError } from './error.js';
import { getAttrStatic, getMembersStatic, staticChainOf } from './members.js';
import { sourceOfModule } from './module-source.js';
import { type Callable, isClass } from './predicates.js';
import { signature } from './signature.js';
import { getFile, getSourceLines, requireDefinition } from './source.js';
import { syntaxOf } from './syntax.js';

/** What `taskscope inspect` prints. */
export interface Description {
  readonly details: Readonly<Record<'file' | 'line' | 'kind' | 'signature', string | number | null>>;
  readonly lines: readonly string[];
}

const MAX_SUGGESTIONS = 20;
const MAX_SURROUNDING = 120;
const MISSING = Symbol('missing');

/** Describes a module that was loaded. One that was compiled from a single file is described by that file. */
export function describeModule(file: string): Description {
  const source = sourceOfModule(file);
  return {
    details: { file: source.file, line: 1, kind: 'module', signature: null },
    lines: source.lines(1, Infinity),
  };
}

/** Describes what a dotted name leads to, from the first of `roots` that has its first part. */
export function describeMember(roots: readonly unknown[], name: string): Description {
  const fn = follow(roots.filter(isObject), name.split('.'));
  if (typeof fn !== 'function')
    throw new InspectError('no-source', `expected a function or a class, got ${fn === null ? 'null' : typeof fn}`);
  const callable = fn as Callable;
  const { line, lines } = getSourceLines(callable);
  return {
    details: { file: getFile(callable), line, kind: kindOf(callable), signature: String(signature(callable)) },
    lines: withoutNeighbours(callable, lines),
  };
}

function follow(roots: readonly object[], [key = '', ...rest]: readonly string[]): unknown {
  const owner = roots.find((root) => getAttrStatic(root, key, MISSING) !== MISSING);
  if (!owner) {
    const keys = roots.flatMap((root) => getMembersStatic(root).map(([name]) => name));
    const known = [...new Set(keys)].filter((name) => typeof name === 'string');
    const listed = known.slice(0, MAX_SUGGESTIONS).join(', ') + (known.length > MAX_SUGGESTIONS ? ', …' : '');
    throw new InspectError('unknown-name', `there is no ${JSON.stringify(key)}${listed && `. There is: ${listed}`}`);
  }
  const value = read(owner, key);
  return rest.length === 0 ? value : follow([value].filter(isObject), rest);
}

// Compilers export through getters, which have to be run. That of a class is itself what was asked for.
function read(owner: object, key: string): unknown {
  const holder = staticChainOf(owner).find((candidate) => Object.hasOwn(candidate, key));
  const { get, set } = (holder && Reflect.getOwnPropertyDescriptor(holder, key)) ?? {};
  const accessor = (get ?? set) as Callable | undefined;
  if (accessor && (isClass(owner) || Object.hasOwn(holder ?? {}, 'constructor'))) return accessor;
  return accessor ? Reflect.get(owner, key) : getAttrStatic(owner, key);
}

function kindOf(fn: Callable): string {
  const { node } = syntaxOf(fn);
  if (isClassNode(node)) return 'class';
  if ('kind' in node && node.kind !== 'method') return node.kind === 'get' ? 'getter' : 'setter';
  return [node.async && 'async', node.generator && 'generator', 'kind' in node ? 'method' : 'function']
    .filter(Boolean)
    .join(' ');
}

// Whole lines show `export const f =` too, but a minified line holds the whole module.
function withoutNeighbours(fn: Callable, lines: string[]): string[] {
  const { source, start, end } = requireDefinition(fn);
  const isCrowded = lines.join('\n').length > end - start + MAX_SURROUNDING;
  return isCrowded ? source.text.slice(start, end).split(/\r?\n/) : lines;
}
