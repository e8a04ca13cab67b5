import type { Node } from '@babel/types';
import { liveFunctions } from '../engine/live-functions.js';
import { dataProperty } from '../engine/preview.js';
import type { Position } from '../model/dump.js';
import type { Site } from '../model/site.js';
import { isClassNode, isFunctionNode } from '../source/names.js';
import { loadedTextsOf } from '../source/script.js';
import { syntaxAt } from '../source/syntax.js';
import { SourceText } from '../source/text.js';
import { needingInspector } from './error.js';
import { type AnyClass, isClass, textOf } from './predicates.js';
import { findDefinition } from './source.js';

/** A class as it is written. Each time that its code runs makes another class of it. */
export interface WrittenClass {
  readonly file: string;
  /** An index in the file's text. */
  readonly start: number;
  readonly name: string | null;
  readonly isSubclass: boolean;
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
    isSubclass: Boolean(node.superClass),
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

/** Where the class that defines a method keeps it. */
export function classOwning(method: object): Home | undefined {
  return homeAmong(alive(lastFound), method) ?? homeAmong(findClasses(), method);
}

function repeats(node: Node): boolean {
  return isFunctionNode(node) || /^(For|While|DoWhile|ClassBody)/.test(node.type);
}

function findClasses(): AnyClass[] {
  const classes = needingInspector(liveFunctions).filter(isClass);
  lastFound = weakly(classes);
  return classes;
}

function madeFrom({ file, start, name, site }: WrittenClass, classes: readonly AnyClass[]): AnyClass[] {
  if (classes.length === 0) return [];
  const scripts = loadedTextsOf(site.script ?? file).map((text) => new SourceText(file, text));
  // Finding a definition reads and parses a file, so most classes are ruled out first. A minified one has another name.
  return classes
    .filter((found) => dataProperty(found, 'name') === name || scripts.some((script) => covers(found, script, site)))
    .filter((found) => {
      const definition = findDefinition(found);
      return definition?.source.file === file && definition.start === start;
    });
}

function covers(found: AnyClass, script: SourceText, { line, column }: Site): boolean {
  const offset = script.offsetOf(line ?? 0, column ?? 1);
  const text = textOf(found);
  return offset !== null && script.text.slice(Math.max(0, offset - text.length), offset + text.length).includes(text);
}

function homeAmong(classes: readonly AnyClass[], method: object): Home | undefined {
  const text = textOf(method);
  for (const owner of classes.filter((candidate) => textOf(candidate).includes(text)))
    for (const holder of [dataProperty(owner, 'prototype') as object, owner])
      for (const key of Reflect.ownKeys(holder)) {
        const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
        const part = (['value', 'get', 'set'] as const).find((name) => descriptor?.[name] === method);
        if (part) return { holder, key, part };
      }
  return undefined;
}

function weakly(classes: readonly AnyClass[]): WeakRef<AnyClass>[] {
  return classes.map((found) => new WeakRef(found));
}

function alive(references: readonly WeakRef<AnyClass>[]): AnyClass[] {
  return references.map((reference) => reference.deref()).filter((found) => found !== undefined);
}
