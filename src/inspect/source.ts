import { isAbsolute } from 'node:path';
import { dataProperty } from '../engine/preview.js';
import { type Definition, definitionOf } from '../source/definition.js';
import { readDiskFile } from '../source/files.js';
import { InspectError, needingInspector } from './error.js';
import { findModule, isModuleName, type ModuleName, sourceOfModule } from './module-source.js';
import { type ModuleInfo, moduleAt } from './module.js';
import { type Callable, isClass, isNative } from './predicates.js';
import { unwrap } from './unwrap.js';

/** Whole lines of a file. */
export interface SourceLines {
  /** With their indentation, and without their line breaks. */
  readonly lines: string[];
  /** The number of the first, from 1. */
  readonly line: number;
}

/**
 * A function, a class or a module as it is written in the original source, with `\n` for each line break.
 * @throws {InspectError} `native`, `no-source` or `missing-file`
 * @example getSource(import.meta.url)
 */
export function getSource(fn: Callable | ModuleName): string {
  const { source, start, end } = spanOf(fn, getSource);
  return source.text.slice(start, end).replace(/\r\n?/g, '\n');
}

/**
 * The lines of the original source that a function, a class or a module is on.
 * @throws {InspectError} `native`, `no-source` or `missing-file`
 */
export function getSourceLines(fn: Callable | ModuleName): SourceLines {
  const { source, start, end } = spanOf(fn, getSourceLines);
  const { line } = source.placeOf(start);
  return { lines: source.lines(line, source.placeOf(Math.max(0, end - 1)).line), line };
}

/** The absolute path of the original file, or `node:…`. Null for a native function, and for code from `eval`. */
export function getFile(fn: Callable | ModuleName): string | null {
  return fileOf(fn, getFile);
}

/** The module and package of the original file. Null where {@link getFile} is. */
export function getModule(fn: Callable | ModuleName): ModuleInfo | null {
  const file = fileOf(fn, getModule);
  return file === null ? null : moduleAt(file);
}

/** Where the function inside any wrappers is written. */
export function findDefinition(fn: Callable): Definition | null {
  const inner = unwrap(fn);
  return needingInspector(() => definitionOf(inner, isClass(inner)));
}

/** The same, or an error that says why there is no such place. */
export function requireDefinition(fn: Callable): Definition {
  const definition = findDefinition(fn);
  if (definition) return definition;
  const inner = unwrap(fn);
  const name = dataProperty(inner, 'name');
  const subject = typeof name === 'string' && name !== '' ? name : 'The function';
  if (isNative(inner)) throw new InspectError('native', `${subject} is native, and has no JavaScript source`);
  throw new InspectError('no-source', `${subject} has no source: a compiler made it, or its proxy was revoked`);
}

/** The function that the program called. */
type Entry = (...args: never[]) => unknown;

function spanOf(subject: Callable | ModuleName, entry: Entry): Pick<Definition, 'source' | 'start' | 'end'> {
  if (!isModuleName(subject)) return requireDefinition(subject);
  const source = sourceOfModule(findModule(subject, entry));
  return { source, start: 0, end: source.text.length };
}

function fileOf(subject: Callable | ModuleName, entry: Entry): string | null {
  if (isModuleName(subject)) {
    const found = findModule(subject, entry);
    // An add-on, or a very large bundle, has a file though its text is not read.
    return isAbsolute(found) && readDiskFile(found) ? sourceOfModule(found).file : found;
  }
  const file = findDefinition(subject)?.source.file;
  return file !== undefined && (isAbsolute(file) || /^[\w+.-]+:/.test(file)) ? file : null;
}
