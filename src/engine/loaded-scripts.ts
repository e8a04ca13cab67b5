import type { Debugger } from 'node:inspector';
import { type Inspector, withInspector } from './inspector.js';

/** A script as V8 compiled it, whatever has become of its file. */
export interface LoadedScript {
  /** V8 names a CommonJS module by its path, and the inspector by its URL. This is the inspector's name. */
  readonly url: string;
  /** Shifted by the offsets that the script was compiled with, so that V8's positions hold in it. */
  readonly text: string;
}

type Parsed = Debugger.ScriptParsedEventDataType;

/** The scripts that `wanted` picks, newest first. It lists every script of the thread, so keep the answer. */
export function findLoadedScripts(wanted: (url: string, scriptId: string) => boolean): LoadedScript[] {
  return withInspector((inspector) => {
    const found: Parsed[] = [];
    inspector.session.on('Debugger.scriptParsed', ({ params }) => {
      if (wanted(params.url, params.scriptId)) found.push(params);
    });
    inspector.post('Debugger.enable');
    return found.sort((a, b) => Number(b.scriptId) - Number(a.scriptId)).map((script) => read(inspector, script));
  });
}

function read(inspector: Inspector, { scriptId, url, startLine, startColumn }: Parsed): LoadedScript {
  let text = inspector.post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId }).scriptSource;
  text = startColumn < 0 ? text.slice(-startColumn) : ' '.repeat(startColumn) + text;
  text = startLine < 0 ? text.split('\n').slice(-startLine).join('\n') : '\n'.repeat(startLine) + text;
  return { url, text };
}
