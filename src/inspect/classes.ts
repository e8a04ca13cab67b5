import { types } from 'node:util';
import type { Class, Node } from '@babel/types';
import { liveFunctions } from '../engine/live-functions.js';
import { dataProperty, isObject } from '../engine/preview.js';
import type { Position } from '../model/dump.js';
import type { Site } from '../model/site.js';
import { isClassNode, isFunctionNode } from '../source/names.js';
import { loadedTextsOf } from '../source/script.js';
import { syntaxAt } from '../source/syntax.js';
import { SourceText } from '../source/text.js';
import { needingInspector } from './error.js';
import { freeNamesIn } from './free-names.js';
import { type AnyClass, type Callable, isClass, textOf } from './predicates.js';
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

/** Where a class keeps a method. */
export interface Home {
  /** The prototype, or the class itself for a static method. */
  readonly holder: object;
  readonly key: PropertyKey;
  readonly part: 'value' | 'get' | 'set';
}

// V8 hides the function and the receiver of a strict frame, so only the heap leads from a line to its class.
let lastFound: WeakRef<AnyClass>[] = [];
const made = new WeakMap<WrittenClass, WeakRef<AnyClass>[]>();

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
export function classesMadeFrom(written: WrittenClass): AnyClass[] {
  let classes = alive(made.get(written) ?? []);
  if (classes.length > 0) return classes;
  if (!written.isRepeatable) classes = madeFrom(written, alive(lastFound));
  if (classes.length === 0) classes = madeFrom(written, findClasses());
  if (!written.isRepeatable) made.set(written, weakly(classes));
  return classes;
}

/** Where the class whose body holds a method keeps it. */
export function homeInClass(method: object): Home | undefined {
  const text = textOf(method);
  const search = (classes: AnyClass[]): Home | undefined =>
    classes
      .filter((found) => textOf(found).includes(text))
      .flatMap((found) => [...homesIn(dataProperty(found, 'prototype'), method), ...homesIn(found, method)])[0];
  return search(alive(lastFound)) ?? search(findClasses());
}

/** The prototype that a method was assigned to, unless it was assigned to several. */
export function homeInPrototype(method: object): Home | undefined {
  const prototypes = new Set(needingInspector(liveFunctions).map((fn) => dataProperty(fn, 'prototype')));
  // A plain function is the constructor of a prototype of its own.
  prototypes.delete(dataProperty(method, 'prototype'));
  const homes = [...prototypes].flatMap((prototype) => homesIn(prototype, method));
  return homes.every(({ holder }) => holder === homes[0]?.holder) ? homes[0] : undefined;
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

function findClasses(): AnyClass[] {
  const classes = needingInspector(liveFunctions).filter(isClass);
  lastFound = weakly(classes);
  return classes;
}

function madeFrom(written: WrittenClass, classes: readonly AnyClass[]): AnyClass[] {
  const { file, name, site } = written;
  if (classes.length === 0) return [];
  const scripts = loadedTextsOf(site.script ?? file).map((text) => new SourceText(file, text));
  // Finding a definition reads and parses a file, so most classes are ruled out first. A minified one has another name.
  return classes
    .filter((found) => dataProperty(found, 'name') === name || scripts.some((script) => covers(found, script, site)))
    .filter((found) => isMadeFrom(written, found));
}

function covers(found: AnyClass, script: SourceText, { line, column }: Site): boolean {
  const offset = script.offsetOf(line ?? 0, column ?? 1);
  const text = textOf(found);
  return offset !== null && script.text.slice(Math.max(0, offset - text.length), offset + text.length).includes(text);
}

function homesIn(holder: unknown, method: object): Home[] {
  if (!isObject(holder) || types.isProxy(holder)) return [];
  return Reflect.ownKeys(holder).flatMap((key) => {
    const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
    return (['value', 'get', 'set'] as const)
      .filter((part) => descriptor?.[part] === method)
      .map((part) => ({ holder, key, part }));
  });
}

function weakly(classes: readonly AnyClass[]): WeakRef<AnyClass>[] {
  return classes.map((found) => new WeakRef(found));
}

function alive(references: readonly WeakRef<AnyClass>[]): AnyClass[] {
  return references.map((reference) => reference.deref()).filter((found) => found !== undefined);
}
