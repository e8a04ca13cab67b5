import type { Position } from '../model/dump.js';
import { memo } from '../model/memo.js';
import { isAtStart, isTopLevel, type Site } from '../model/site.js';
import { packageInPath } from '../model/user-code.js';
import { fileOfScript } from './files.js';
import { fitsOriginal } from './fit.js';
import { outsideInlined } from './inlining.js';
import { classNameIn, functionNameAt, isFunctionNode, nameOf } from './names.js';
import { originalText } from './original.js';
import { installedFolderOf } from './packages.js';
import { nodesAt } from './parse.js';
import type { Mapped } from './script-map.js';
import { loadedTextsOf, scriptOf } from './script.js';
import { setRunningSource, sourceOf } from './syntax.js';
import type { SourceText } from './text.js';

const running = memo((site: Site) => find(site, false));
const suspended = memo((site: Site) => find(site, true));

/**
 * Finds a site in the original source. `isSuspended` says that its function waits there. Never throws: what can't be
 * read falls back to what V8 said.
 */
export function locate(site: Site, isSuspended = false): Position {
  try {
    return (isSuspended ? suspended : running)(site);
  } catch {
    // The stack is nearly full, for example. The next call may do better, so this answer is not kept.
    return asReported(site);
  }
}

/** Describes a site whose position is in the original source already, as in a stack that Node has mapped. */
export function locateOriginal(site: Site): Position {
  const reported = asReported(site);
  const source = reported.file === null ? null : sourceOf(reported.file);
  return source ? describe(reported, source, site, null) : reported;
}

function find(site: Site, isSuspended: boolean): Position {
  const reported = asReported(site);
  const { script: name, line, column } = site;
  const { file } = reported;
  if (name === null || file === null || line === null || name === '<anonymous>' || name.startsWith('node:'))
    return reported;

  const script = scriptOf(name, site);
  const start = script.map?.originalOf(site.functionLine ?? 0, site.functionColumn ?? 1);
  // What a compiler adds inside one of the user's functions, such as a disposal, belongs to the code before it.
  const firstLine = start && !isTopLevel(site) ? site.functionLine : null;
  const first = script.map?.originalOf(line, column ?? 1, firstLine ?? line);
  if (first) {
    const textOf = (at: Mapped): SourceText | null =>
      originalText(script, at.file, (text) => fitsOriginal(text, site, at, start));
    // What a package has inlined is folded with the rest of it.
    const isForeign =
      installedFolderOf(file) !== undefined || [first, start].every((at) => at && packageInPath(at.file));
    const mapped = isForeign ? first : outsideInlined({ site, script, mapped: first, start, textOf }, isSuspended);
    const source = textOf(mapped);
    const functionName = reported.functionName && (start?.name ?? reported.functionName);
    const position = { ...reported, functionName, file: mapped.file, line: mapped.line, column: mapped.column };
    // A compiler may have made V8's name up, so the syntax has the last word.
    return describe(position, source, site, null);
  }
  if (script.compiledInMemory) return { ...reported, line: null, column: null };

  const shift = line === 1 && script.source?.hadByteOrderMark && countsByteOrderMark(name) ? 1 : 0;
  const minified = script.source?.isMinified(line) && { minified: true as const };
  const position = { ...reported, column: column && Math.max(1, column - shift), ...minified };
  return describe(position, script.source, site, script.map ? null : reported.functionName);
}

// Some of Node's loaders hand the mark to V8, which counts it as a column.
function countsByteOrderMark(name: string): boolean {
  return loadedTextsOf(name)[0]?.startsWith('\uFEFF') ?? !name.startsWith('file:');
}

function describe(position: Position, source: SourceText | null, site: Site, unnamed: string | null): Position {
  const { file, line, column } = position;
  if (file === null || line === null) return position;
  setRunningSource(file, source);
  if (!source) return position;

  const text = source.excerpt(line, column ?? 1);
  const path = column === null ? null : nodesAt(source, line, column);
  if (!path) return { ...position, source: text };

  if (isAtStart(site) && isTopLevel(site)) return { ...position, source: text };
  const last = path.at(-1);
  const exported = isAtStart(site) && last && 'declaration' in last ? (last.declaration ?? undefined) : undefined;
  const functionName = isFunctionNode(exported)
    ? nameOf([...path, exported], path.length)
    : functionNameAt(path, source.offsetOf(line, column ?? 1) ?? 0);
  const isInFunction = path.some(isFunctionNode);
  return {
    ...position,
    functionName: functionName ?? (isInFunction && !unnamed?.includes('.') ? unnamed : null),
    className: classNameIn(path),
    source: text,
  };
}

// The top level starts at 1:1, and so may a function. V8 gives only the function a name.
function asReported({ script, line, column, functionName }: Site): Position {
  // V8 writes the names that it makes up in angle brackets, and calls all unnamed code from a string "eval".
  const name = !functionName || functionName.startsWith('<') || functionName === 'eval' ? null : functionName;
  return { functionName: name, className: null, file: script && fileOfScript(script), line, column, source: null };
}
