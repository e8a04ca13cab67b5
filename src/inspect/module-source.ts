import { isAbsolute, resolve } from 'node:path';
import { types } from 'node:util';
import { callSitesOf, capture, toSite } from '../engine/call-sites.js';
import { fileOfScript, readDiskFile } from '../source/files.js';
import { mapOnDisk } from '../source/maps.js';
import { loadedTextsOf } from '../source/script.js';
import { SourceText } from '../source/text.js';
import { InspectError } from './error.js';
import { readSource } from './files.js';
import { resolveModule } from './resolve.js';

/** A module's URL, or a specifier as the caller would import it. */
export type ModuleName = string | URL;

/** Room for built-ins such as `map` between the caller and us. */
const CALLER_FRAMES = 4;

export function isModuleName(value: unknown): value is ModuleName {
  return typeof value === 'string' || (typeof value === 'object' && !types.isProxy(value) && value instanceof URL);
}

/** The path or the `node:…` name of a module, as found from the file that called `entry`. */
export function findModule(name: ModuleName, entry: (...args: never[]) => unknown): string {
  const sites = callSitesOf(capture(CALLER_FRAMES, entry)).map(toSite);
  const script = sites.find((site) => site.script !== null)?.script ?? '';
  const from = isAbsolute(fileOfScript(script)) ? fileOfScript(script) : resolve('index.js');
  // Only an ES module is named by a URL.
  const file = resolveModule(String(name), from, isAbsolute(script));
  if (file === undefined)
    throw new InspectError('missing-file', `There is no module ${fileOfScript(String(name))} to be found from ${from}`);
  return file;
}

/** The text of a module. One that was compiled from a single file is given as that file. */
export function sourceOfModule(file: string): SourceText {
  return isAbsolute(file) ? originalOf(readSource(file)) : builtIn(file);
}

function originalOf(source: SourceText): SourceText {
  const map = mapOnDisk(source);
  const [only, ...others] = map?.sources ?? [];
  if (only === undefined || others.length > 0) return source;
  return map?.contentOf(only) ?? readDiskFile(only)?.source ?? source;
}

function builtIn(name: string): SourceText {
  // V8 has the text only once Node has loaded the module.
  process.getBuiltinModule(name);
  const [text] = loadedTextsOf(name);
  if (text === undefined) throw new InspectError('no-source', "Node doesn't give this module's source");
  return new SourceText(name, text);
}
