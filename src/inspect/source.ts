import { isAbsolute } from 'node:path';
import { dataProperty } from '../engine/preview.js';
import { type Definition, definitionOf } from '../source/definition.js';
import { InspectError, needingInspector } from './error.js';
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
 * A function or class as it is written in the original source, with `\n` for each line break.
 * @throws {InspectError} `native` or `no-source`
 */
export function getSource(fn: Callable): string {
  const { source, start, end } = requireDefinition(fn);
  return source.text.slice(start, end).replace(/\r\n?/g, '\n');
}

/**
 * The lines of the original source that a function or class is on.
 * @throws {InspectError} `native` or `no-source`
 */
export function getSourceLines(fn: Callable): SourceLines {
  const { source, start, end } = requireDefinition(fn);
  const { line } = source.placeOf(start);
  return { lines: source.lines(line, source.placeOf(end - 1).line), line };
}

/** The absolute path of the original file, or `node:…`. Null for a native function, and for code from `eval`. */
export function getFile(fn: Callable): string | null {
  const file = findDefinition(fn)?.source.file;
  return file !== undefined && (isAbsolute(file) || /^[\w+.-]+:/.test(file)) ? file : null;
}

/** The module and package of the original file. Null where {@link getFile} is. */
export function getModule(fn: Callable): ModuleInfo | null {
  const file = getFile(fn);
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
