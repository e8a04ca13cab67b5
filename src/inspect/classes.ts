import type { Class, Node } from '@babel/types';
import { dataProperty } from '../engine/preview.js';
import type { Position } from '../model/dump.js';
import type { Site } from '../model/site.js';
import { isClassNode, isFunctionNode } from '../source/names.js';
import { freeNamesIn } from '../source/scope.js';
import { loadedTextsOf } from '../source/script.js';
import { syntaxAt } from '../source/syntax.js';
import { SourceText } from '../source/text.js';
import { alive, liveConstructors, searchConstructors } from './constructors.js';
import { type Callable, isClass, textOf } from './predicates.js';
import { findDefinition } from './source.js';

/** A class as it is written. Each time that its code runs makes another class of it. */
export interface WrittenClass {
  readonly file: string;
  /** An index in the file's text. */
  readonly start: number;
  readonly name: string | null;
  /** What it extends is `varying` when that comes from a parameter, as in a mixin. */
  readonly heritage: 'none' | 'fixed' | 'varying';
  /** Whether its code may run again, as in a function or a loop. */
  readonly isRepeatable: boolean;
  /** A site inside it. */
  readonly site: Site;
}

const made = new WeakMap<WrittenClass, WeakRef<Callable>[]>();

/** The innermost class whose body holds a site, given the site's original position. */
export function classWrittenAt(position: Position, site: Site): WrittenClass | null {
  const path = syntaxAt(position)?.path ?? [];
  const index = path.findLastIndex(({ type }) => type === 'ClassBody') - 1;
  const node = path[index];
  if (!isClassNode(node) || position.file === null) return null;
  return {
    file: position.file,
    start: node.start ?? 0,
    name: position.className,
    heritage: heritageOf(node, path.slice(0, index)),
    isRepeatable: path.slice(0, index).some(repeats),
    site,
  };
}

/** The living classes that were made from a written one. */
export function classesMadeFrom(written: WrittenClass): Callable[] {
  const search = (constructors: Callable[]): Callable[] => madeFrom(written, constructors.filter(isClass));
  if (written.isRepeatable) return search(liveConstructors());
  const known = alive(made.get(written) ?? []);
  if (known.length > 0) return known;
  const found = searchConstructors(search);
  made.set(
    written,
    found.map((each) => new WeakRef(each)),
  );
  return found;
}

/** Whether a class was made from a written one. */
export function isMadeFrom({ file, start }: WrittenClass, found: Callable): boolean {
  const definition = findDefinition(found);
  return definition?.source.file === file && definition.start === start;
}

function heritageOf({ superClass }: Class, outer: readonly Node[]): WrittenClass['heritage'] {
  if (!superClass) return 'none';
  const parameters = new Set(
    outer.filter(isFunctionNode).flatMap(({ params }) => params.flatMap((each) => [...freeNamesIn(each)])),
  );
  return [...freeNamesIn(superClass)].some((name) => parameters.has(name)) ? 'varying' : 'fixed';
}

function repeats(node: Node): boolean {
  return isFunctionNode(node) || /^(For|While|DoWhile|ClassBody)/.test(node.type);
}

function madeFrom(written: WrittenClass, classes: readonly Callable[]): Callable[] {
  const { file, name, site } = written;
  const scripts = loadedTextsOf(site.script ?? file).map((text) => new SourceText(file, text));
  // Finding a definition reads and parses a file, so most classes are ruled out first. A minified one has another name.
  return classes
    .filter((found) => dataProperty(found, 'name') === name || scripts.some((script) => covers(found, script, site)))
    .filter((found) => isMadeFrom(written, found));
}

function covers(found: Callable, script: SourceText, { line, column }: Site): boolean {
  const offset = script.offsetOf(line ?? 0, column ?? 1);
  const text = textOf(found);
  return offset !== null && script.text.slice(Math.max(0, offset - text.length), offset + text.length).includes(text);
}
