import { fileURLToPath } from 'node:url';
import { codeOf, startOf } from '../../engine/function-code.js';
import { withInspector } from '../../engine/inspector.js';
import { placeIn, scriptTexts } from '../../engine/script-text.js';
import { Extraction } from '../../extract/extraction.js';
import type { FrameData } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';

/** Where a function starts in the original source. Undefined for a native one, or where the inspector is denied. */
export function functionStart(fn: object): FrameData | undefined {
  const find = (): FrameData | undefined =>
    withInspector((inspector) => {
      const code = codeOf(inspector, inspector.idOf(fn));
      const script = code && scriptTexts([code.location.scriptId]).get(code.location.scriptId);
      if (!code || !script) return undefined;
      const { line, column } = placeIn(script, startOf(code, script));
      // The inspector has a URL for a script that a runner's source maps know by its path.
      const name = script.url.startsWith('file:///') ? fileURLToPath(script.url) : script.url;
      const site = { script: name, line, column, functionName: null, functionLine: line, functionColumn: column };
      return new Extraction().frame('call', site);
    });
  return orElse(find, undefined);
}
