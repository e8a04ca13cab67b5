import { SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { fileOfScript } from './files.js';
import { SourceText } from './text.js';

/** A source map as JSON has it. */
export interface RawSourceMap {
  readonly mappings?: string;
  readonly sources?: readonly (string | null)[];
  readonly sourcesContent?: readonly (string | null)[];
  readonly sourceRoot?: string;
  readonly sections?: readonly { readonly map: RawSourceMap }[];
}

/** A position in an original file, from 1. */
export interface Mapped {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The original name of the identifier there, where the map has it. */
  readonly name: string | null;
}

// Node's decoder reads any other character as zero.
const NOT_MAPPINGS = /[^A-Za-z\d+/,;]/;

/** One script's source map, with its sources as absolute paths. */
export class ScriptMap {
  readonly #map: SourceMap;
  readonly #contents = new Map<string, string | SourceText | null>();

  /** Throws for what is no source map. `path` is what its relative sources start from. */
  constructor(raw: RawSourceMap, path: string) {
    this.#map = new SourceMap(this.#resolve(raw, path) as SourceMapPayload);
  }

  /** The nearest position at or before this one, as far back as `firstLine`. Null for code that the compiler added. */
  originalOf(line: number, column: number, firstLine = line): Mapped | null {
    const entry = this.#map.findEntry(line - 1, column - 1);
    if (!('originalSource' in entry) || !entry.originalSource || entry.generatedLine < firstLine - 1) return null;
    if (!(entry.originalLine >= 0 && entry.originalColumn >= 0)) return null;
    if (this.contentOf(entry.originalSource)?.offsetOf(entry.originalLine + 1, 1) === null) return null;
    const { name = null } = entry as { name?: string };
    return { file: entry.originalSource, line: entry.originalLine + 1, column: entry.originalColumn + 1, name };
  }

  /** The original files. */
  get sources(): string[] {
    return [...this.#contents.keys()];
  }

  hasSource(file: string): boolean {
    return this.#contents.has(file);
  }

  /** The text that was compiled, where the map carries it. */
  contentOf(file: string): SourceText | null {
    const content = this.#contents.get(file);
    if (typeof content !== 'string') return content ?? null;
    const source = new SourceText(file, content);
    this.#contents.set(file, source);
    return source;
  }

  #resolve(raw: RawSourceMap, path: string): RawSourceMap {
    if (raw.sections) {
      const sections = raw.sections.map((section) => ({ ...section, map: this.#resolve(section.map, path) }));
      return { ...raw, sections };
    }
    if (typeof raw.mappings !== 'string' || NOT_MAPPINGS.test(raw.mappings) || !raw.sources)
      throw new TypeError('A source map needs mappings and sources');
    const root = raw.sourceRoot ? raw.sourceRoot.replace(/\/?$/, '/') : '';
    const sources = raw.sources.map((source, index) => {
      if (source === null) return null;
      const file = resolveSource(isAbsolute(source) || isUrl(source) ? source : root + source, path);
      const content = raw.sourcesContent?.[index];
      this.#contents.set(file, typeof content === 'string' ? content : null);
      return file;
    });
    return { ...raw, sources, sourcesContent: [] };
  }
}

function isUrl(name: string): boolean {
  return /^[a-z][\w+.-]+:/i.test(name);
}

function resolveSource(source: string, path: string): string {
  // webpack://name/./src/a.ts is relative to the folder of the build, which the map doesn't name.
  return fileOfScript(isUrl(source) ? source : resolve(dirname(path), source));
}
