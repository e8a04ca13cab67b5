import type { Node } from '@babel/types';
import { codeOf } from '../engine/function-code.js';
import { withInspector } from '../engine/inspector.js';
import { dataProperty } from '../engine/preview.js';
import { offsetIn, placeIn, type ScriptText, scriptTexts } from '../engine/script-text.js';
import { memo } from '../model/memo.js';
import { isSameName } from './fit.js';
import { isClassNode, isFunctionNode, nameOf } from './names.js';
import { originalText } from './original.js';
import { nodesAt } from './parse.js';
import { scriptFromText } from './script.js';
import type { SourceText } from './text.js';

/** Where a function or a class is written. */
export interface Definition {
  readonly source: SourceText;
  /** Indexes in the source's text. */
  readonly start: number;
  readonly end: number;
  /** The nodes from the Program to the function or class. Null when the text can't be parsed. */
  readonly path: readonly Node[] | null;
}

// V8 prints a static method without the keyword.
const STATIC = /^static(?:\s|\/\*.*?\*\/)*/s;

const scriptFor = memo(({ url, text }: ScriptText) => scriptFromText(url, text));

/**
 * Finds a function in the original source, or else in the code that runs.
 * Null for a native function, and for one that a loader made up. Throws where the inspector is denied.
 */
export function definitionOf(fn: object, isClass: boolean): Definition | null {
  const code = withInspector((inspector) => codeOf(inspector, inspector.idOf(fn)));
  const loaded = code && scriptTexts([code.location.scriptId]).get(code.location.scriptId);
  if (!code || !loaded) return null;
  const script = scriptFor(loaded);

  const parameters = offsetIn(loaded, code.location);
  const start = loaded.text.lastIndexOf(code.text, parameters);
  if (start < 0 || !script.source) return null;
  // Compilers differ in which of a function's first tokens they map. Some map only the end of a class that they rewrote.
  for (const offset of isClass ? [start, parameters, start + code.text.length - 1] : [start, parameters]) {
    const { line, column } = placeIn(loaded, offset);
    const mapped = script.map?.originalOf(line, column);
    if (!mapped) continue;
    const original = originalText(script, mapped.file, (text) => {
      const path = definedAt(text, mapped, isClass)?.path ?? [];
      const name = mapped.name ?? dataProperty(fn, 'name');
      return isSameName(typeof name === 'string' ? name : null, nameOf(path, path.length - 1));
    });
    const found = original && definedAt(original, mapped, isClass);
    if (found) return found;
  }
  if (script.compiledInMemory) return null;

  const { source } = script;
  const offset = loaded.text.startsWith('\uFEFF') ? start - 1 : start;
  const unparsed = { source, start: offset, end: offset + code.text.length, path: null };
  return definedAt(source, source.placeOf(offset), isClass) ?? unparsed;
}

function definedAt(source: SourceText, place: { line: number; column: number }, isClass: boolean): Definition | null {
  const around = nodesAt(source, place.line, place.column);
  if (!around) return null;
  const offset = source.offsetOf(place.line, place.column) ?? 0;
  const last = around.at(-1);
  // The start of an exported function may be mapped to `export`.
  if (last && 'declaration' in last && last.declaration) around.push(last.declaration);

  let index = around.findLastIndex((node) => isClassNode(node) || (!isClass && isFunctionNode(node)));
  const found = around[index];
  if (!isClassNode(found) && !isFunctionNode(found)) return null;
  if (!isClass && offset >= (found.body.start ?? 0)) return null;
  // A class that was compiled to a function starts at its constructor.
  if (found.type === 'ClassMethod' && found.kind === 'constructor') index -= 2;

  const path = around.slice(0, index + 1);
  const start = path[index]?.start ?? 0;
  const end = path[index]?.end ?? 0;
  const keyword = 'static' in found && found.static ? STATIC.exec(source.text.slice(start, end))?.[0] : undefined;
  return { source, start: start + (keyword?.length ?? 0), end, path };
}
