import type { Debugger } from 'node:inspector';
import type { Inspector } from './inspector.js';

/** A script as V8 compiled it. */
export interface ScriptText {
  /** A URL or `node:…`. The inspector turns a path into a URL. */
  readonly name: string;
  readonly source: string;
  /** Where the source starts, from 0. `vm` lets a loader shift it. */
  readonly startLine: number;
  readonly startColumn: number;
}

const MAX_KNOWN_SCRIPTS = 64;
const known = new Map<string, ScriptText>();

/**
 * The scripts of these ids, without those that V8 has collected.
 * Only the debugger knows them, and starting it visits every script, so ask for many at once.
 */
export function scriptTexts(inspector: Inspector, scriptIds: readonly string[]): Map<string, ScriptText> {
  const found = new Map<string, ScriptText>();
  const missing = new Set<string>();
  for (const id of scriptIds) {
    const script = known.get(id);
    if (script) found.set(id, script);
    else missing.add(id);
  }
  if (missing.size === 0) return found;

  const parsed: Debugger.ScriptParsedEventDataType[] = [];
  const listener = ({ params }: { params: Debugger.ScriptParsedEventDataType }): void => {
    if (missing.has(params.scriptId)) parsed.push(params);
  };
  inspector.session.on('Debugger.scriptParsed', listener);
  try {
    inspector.post('Debugger.enable');
    for (const { scriptId, url, startLine, startColumn } of parsed) {
      const reply = inspector.post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId });
      const script = { name: url || '<anonymous>', source: reply.scriptSource, startLine, startColumn };
      if (known.size >= MAX_KNOWN_SCRIPTS) known.clear();
      known.set(scriptId, script);
      found.set(scriptId, script);
    }
  } finally {
    inspector.session.off('Debugger.scriptParsed', listener);
    inspector.post('Debugger.disable');
  }
  return found;
}

/** The index in the source of a place that the inspector gave. */
export function offsetIn(script: ScriptText, { lineNumber, columnNumber = 0 }: Debugger.Location): number {
  const index = lineNumber - script.startLine;
  return (lineStartsOf(script)[index] ?? 0) + columnNumber - (index === 0 ? script.startColumn : 0);
}

/** The line and column, from 1, that a call site gives for an index in the source. */
export function placeIn(script: ScriptText, offset: number): { line: number; column: number } {
  const starts = lineStartsOf(script);
  const index = starts.findLastIndex((start) => start <= offset);
  const column = offset - (starts[index] ?? 0) + (index === 0 ? script.startColumn : 0);
  return { line: index + script.startLine + 1, column: column + 1 };
}

const lineStarts = new WeakMap<ScriptText, readonly number[]>();

function lineStartsOf(script: ScriptText): readonly number[] {
  let starts = lineStarts.get(script);
  if (!starts) {
    const breaks = script.source.matchAll(/\r\n|[\n\r\u2028\u2029]/g);
    starts = [0, ...Array.from(breaks, (match) => match.index + match[0].length)];
    lineStarts.set(script, starts);
  }
  return starts;
}
