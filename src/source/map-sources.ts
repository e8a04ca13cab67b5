import { existsSync } from 'node:fs';
import { dirname, isAbsolute, normalize, resolve } from 'node:path';
import { orElse } from '../model/or-else.js';
import { fileOfScript } from './files.js';
import type { PlainMap } from './map-format.js';
import { withinPackage } from './packages.js';

/** An entry of a map's `sources`. */
export interface MapSource {
  /** An absolute path, or a URL with no secret in it. */
  readonly file: string;
  /** As the map has it, with its query. */
  readonly url: string;
  readonly content: string | null;
  /** Whether the map lists it as a third party's code, or a loader made it up. */
  readonly isIgnored: boolean;
}

// Most tools leave a `#` in a folder's name as it is, so only one that follows an extension starts a fragment.
const QUERY = /\?.*|(?<=\.\w+)#.*/s;

// A module that one of webpack's loaders writes, such as the one around a Next.js route, is `webpack://app/?3c51`.
const NO_PATH = /^webpack:\/\/[^/]*\/$/;

/** Resolves the sources of a map that is at `path`. Null stands for one that has no name. */
export function sourcesOf(map: PlainMap, path: string): (MapSource | null)[] {
  const { sources, sourcesContent, sourceRoot } = map;
  const listed = map.ignoreList ?? map.x_google_ignoreList;
  const ignored = new Set<unknown>(Array.isArray(listed) ? listed : []);
  const root = sourceRoot ? sourceRoot.replace(/\/?$/, '/') : '';
  return sources.map((source, index) => {
    if (!source) return null;
    // Some tools write a root, and then repeat it in each source.
    const isWhole = isUrl(source) || /^[a-z]:/i.test(source) || (isAbsolute(root) && source.startsWith(root));
    const url = isWhole ? source : root + source;
    const file = withinPackage(fileAt(url, path), path);
    return { file, url, content: sourcesContent?.[index] ?? null, isIgnored: ignored.has(index) || NO_PATH.test(file) };
  });
}

/**
 * The name that each source is shown by. One name means one text, but a loader may make several from one file, which
 * differ only by their query. The query may be secret, so all but the file itself get a number.
 */
export function namesOf(sources: readonly MapSource[]): Map<MapSource, string> {
  const names = new Map<MapSource, string>();
  const textsByFile = new Map<string, MapSource[]>();
  for (const source of sources.toSorted((a, b) => Number(QUERY.test(a.url)) - Number(QUERY.test(b.url)))) {
    const texts = textsByFile.get(source.file) ?? [];
    textsByFile.set(source.file, texts);
    const index = texts.findIndex((other) => isSameText(source, other));
    const number = index < 0 ? texts.push(source) : index + 1;
    names.set(source, number === 1 ? source.file : `${source.file} (${number})`);
  }
  return names;
}

function isSameText(a: MapSource, b: MapSource): boolean {
  if (a.content !== null && b.content !== null) return a.content === b.content;
  return QUERY.exec(a.url)?.[0] === QUERY.exec(b.url)?.[0];
}

function isUrl(name: string): boolean {
  return /^[a-z][\w+.-]+:/i.test(name);
}

function fileAt(url: string, path: string): string {
  if (isUrl(url)) {
    // webpack://name/./src/a.ts is relative to the folder of the build, which the map doesn't name.
    const file = fileOfScript(url);
    return isAbsolute(file) ? normalize(file) : unescaped(file.replace(QUERY, ''));
  }
  const asUrl = resolve(dirname(path), unescaped(url.replace(QUERY, '')));
  // tsc and others write a path where a URL belongs, so `%41` or `?` may be part of a file's name.
  const asPath = resolve(dirname(path), url);
  return asPath !== asUrl && !existsSync(asUrl) && existsSync(asPath) ? asPath : asUrl;
}

function unescaped(url: string): string {
  // A percent sign need not be an escape.
  return orElse(() => decodeURIComponent(url), url);
}
