import { readFileSync } from 'node:fs';
import { findSourceMap } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { nodeRequire } from '../engine/load-own.js';
import { ownFile } from '../engine/own-code.js';
import { findShared, shared } from '../engine/shared.js';
import { orElse } from '../model/or-else.js';
import { fileOfScript, readDiskFile } from './files.js';
import { ScriptMap } from './script-map.js';
import type { SourceText } from './text.js';

/** Returns a script's source map as an object, as JSON or as a `data:` URL, or nothing for a script that it doesn't know. */
export type SourceMapProvider = (script: string) => object | string | null | undefined;

const PROVIDERS = 'sourceMapProviders';

/** Adds a way to find maps that live in memory. It is asked first, with V8's name for the script. Returns its undoing. */
export function addSourceMapProvider(provider: SourceMapProvider): () => void {
  const providers = shared(PROVIDERS, () => new Set<SourceMapProvider>());
  providers.add(provider);
  return () => void providers.delete(provider);
}

/** The map that a provider has for the script. */
export function providedMap(script: string): ScriptMap | null {
  for (const provider of findShared<Set<SourceMapProvider>>(PROVIDERS) ?? []) {
    const map = attempt(fileOfScript(script), () => provider(script));
    if (map) return map;
  }
  return null;
}

/** The map that Node kept when it loaded the script, as it does under tsx and `--enable-source-maps`. */
export function mapKeptByNode(script: string): ScriptMap | null {
  return attempt(fileOfScript(script), () => findSourceMap(script)?.payload);
}

/** The map of a file that is on disk as it was loaded. */
export function mapOnDisk(source: SourceText): ScriptMap | null {
  const url = mapUrlOf(source);
  if (url === null) return null;
  const path = pathOfMap(url, source.file);
  // The resolver would read a pipe or a file of any size, and it doesn't decode the URL.
  if (path !== null && !readDiskFile(path)) return null;
  return attempt(path ?? source.file, () => loadResolver().retrieveSourceMap(source.file)?.map) ?? mapNamedIn(source);
}

/** The map that a text carries or points to. A map file that was written after `notAfter` is for other code. */
export function mapNamedIn(source: SourceText, notAfter = Infinity): ScriptMap | null {
  const url = mapUrlOf(source);
  if (url === null) return null;
  const path = pathOfMap(url, source.file);
  if (path === null) return attempt(source.file, () => url);
  const file = readDiskFile(path);
  return file && file.stats.mtimeMs <= notAfter ? attempt(path, () => file.source.text) : null;
}

function mapUrlOf({ text }: SourceText): string | null {
  const last = [...text.matchAll(/\/[/*][#@]\s*sourceMappingURL=/g)].at(-1);
  if (!last) return null;
  // Only comments and a wrapper's brackets may follow. Anything else means that this one is inside a string.
  const rest = text.slice(last.index + last[0].length);
  return /([^\s'"`*]+)(?:\s*\*\/)?(?:[\s});]|\/\/.*$)*(?![^])/my.exec(rest)?.[1] ?? null;
}

function pathOfMap(url: string, file: string): string | null {
  // A map on a server is never fetched.
  return orElse(() => (url.startsWith('data:') ? null : fileURLToPath(new URL(url, pathToFileURL(file)))), '');
}

function attempt(path: string, find: () => object | string | null | undefined): ScriptMap | null {
  try {
    const found = find();
    return found ? new ScriptMap(typeof found === 'string' ? decode(found) : found, path) : null;
  } catch {
    // A broken map is as good as none.
    return null;
  }
}

function decode(text: string): unknown {
  const [header, isBase64] = /^data:[^,]*?(;base64)?,/.exec(text) ?? [];
  const body = text.slice(header?.length ?? 0);
  const json = isBase64 ? Buffer.from(body, 'base64').toString() : header ? decodeURIComponent(body) : body;
  return JSON.parse(json.replace(/^\)\]\}'.*/, ''));
}

type Resolver = typeof import('source-map-support');

let resolverPath: string | undefined;
let runResolver: ReturnType<typeof compileFunction> | undefined;

// The module keeps each file that it reads for ever, and the program may have installed it with handlers of its own.
// So its text is run anew for each use, apart from the module system, and that copy shares neither.
function loadResolver(): Resolver {
  const filename = (resolverPath ??= nodeRequire(ownFile('/')).resolve('source-map-support'));
  runResolver ??= compileFunction(readFileSync(filename, 'utf8'), ['exports', 'require', 'module'], { filename });
  const module = { exports: {} };
  Reflect.apply(runResolver, undefined, [module.exports, nodeRequire(filename), module]);
  return module.exports as Resolver;
}
