import type { Debugger } from 'node:inspector';
import { fileURLToPath } from 'node:url';
import { isTopLevel, type Site } from '../model/site.js';
import { withInspector, type Inspector } from './inspector.js';
import { offsetIn, placeIn, scriptTexts, type ScriptText } from './script-text.js';

/** The code of a function, which all its closures share. It keeps no closure alive. */
export interface FunctionCode {
  /** Where the parameters start, or where an arrow function does. */
  readonly location: Debugger.Location;
  readonly text: string;
}

/** The code behind the function of this id, through `bind` and proxies. Undefined for a native function. */
export function codeOf(inspector: Inspector, functionId: string): FunctionCode | undefined {
  const properties = inspector.propertiesOf(functionId);
  const wrapped = (properties.get('[[TargetFunction]]') ?? properties.get('[[Target]]'))?.objectId;
  if (wrapped) return codeOf(inspector, wrapped);
  const location = properties.get('[[FunctionLocation]]')?.value as Debugger.Location | undefined;
  if (!location) return undefined;
  const fn = inspector.valueOf({ type: 'function', objectId: functionId });
  return { location, text: Function.prototype.toString.call(fn) };
}

/** The index at which a call site says that the function starts: its first keyword, or a method's name. */
export function startOf({ location, text }: FunctionCode, script: ScriptText): number {
  const offset = offsetIn(script, location);
  // A class prints as a whole, and runs as its constructor.
  const isConstructor = /^class[\s{]/.test(text) && script.text[offset] === '(';
  const start = script.text.lastIndexOf(isConstructor ? 'constructor' : text, offset);
  return start < 0 ? offset : start;
}

// The body of an async function that tsc or esbuild compiled down runs in a generator inside it.
const COMPILED_BODY = /(?<=\b__(?:awaiter|async)\)?\([^{}]*)function\s*\*/;

/** What {@link functionKeyOf} gives for the sites in this code. */
export function functionKeysOf(code: FunctionCode, script: ScriptText): string[] {
  const start = startOf(code, script);
  const body = COMPILED_BODY.exec(code.text);
  const isOwnBody = body && code.text.slice(0, body.index).split(/\breturn\b|=>/).length === 2;
  return (isOwnBody ? [start, start + body.index] : [start]).map((offset) => {
    const { line, column } = placeIn(script, offset);
    return keyAt(script.url, line, column);
  });
}

/** The same for a function at hand. Empty for a native one. Throws where the inspector is denied. */
export function keysOfFunction(fn: object): string[] {
  return withInspector((inspector) => {
    const code = codeOf(inspector, inspector.idOf(fn));
    const script = code && scriptTexts([code.location.scriptId]).get(code.location.scriptId);
    return code && script ? functionKeysOf(code, script) : [];
  });
}

/** Where a function is in its script. Undefined for a native one. Throws where the inspector is denied. */
export function placeOfFunction(fn: object): Pick<Site, 'script' | 'line' | 'column'> | undefined {
  return withInspector((inspector) => {
    const location = codeOf(inspector, inspector.idOf(fn))?.location;
    if (!location) return undefined;
    const { scriptId, lineNumber, columnNumber = 0 } = location;
    return {
      script: scriptTexts([scriptId]).get(scriptId)?.url ?? null,
      line: lineNumber + 1,
      column: columnNumber + 1,
    };
  });
}

/** A string that is the same for all the sites of one function, wherever they were read. */
export function functionKeyOf(site: Site): string {
  // The top level starts at 1:1, and so may a function.
  return isTopLevel(site) ? keyAt(site.script, 0, 0) : keyAt(site.script, site.functionLine, site.functionColumn);
}

function keyAt(script: string | null, line: number | null, column: number | null): string {
  // The inspector names a CommonJS script by its URL, and a call site by its path.
  const isFile = script?.startsWith('file:///') && !/%2f|\?/i.test(script);
  return `${isFile ? fileURLToPath(script ?? '') : script}:${line}:${column}`;
}
