import { isSourceMap } from './map-format.js';
import { isBefore, type Section, sectionsOf } from './map-section.js';
import { type MapSource, namesOf } from './map-sources.js';
import { SourceText } from './text.js';

/** A position in an original file, from 1. */
export interface Mapped {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The original name of the identifier there, where the map has it. */
  readonly name: string | null;
}

/** One script's source map, with its sources as absolute paths. */
export class ScriptMap {
  readonly #sections: readonly Section[];
  readonly #files: ReadonlyMap<MapSource, string>;
  readonly #contents = new Map<string, string | SourceText | null>();
  readonly #ignored = new Set<string>();

  /** Throws for what is no valid source map. `path` is what its relative sources start from. */
  constructor(raw: unknown, path: string) {
    if (!isSourceMap(raw)) throw new TypeError('Expected a source map as ECMA-426 describes it');
    this.#sections = sectionsOf(raw, path);
    this.#files = namesOf(this.#sections.flatMap(({ sources }) => sources.filter((source) => source !== null)));
    for (const [{ content, isIgnored }, file] of this.#files) {
      this.#contents.set(file, this.#contents.get(file) ?? content);
      if (isIgnored) this.#ignored.add(file);
    }
  }

  /** The nearest position at or before this one, as far back as `firstLine`. Null for code that the compiler added. */
  originalOf(line: number, column: number, firstLine = line): Mapped | null {
    const position = { line: line - 1, column: column - 1 };
    const found = this.#sections
      .findLast(({ start }) => !isBefore(position, start))
      ?.mappingAt(position, firstLine - 1);
    if (!found) return null;
    const file = this.#files.get(found.source)!;
    if (this.contentOf(file)?.offsetOf(found.line + 1, 1) === null) return null;
    return { file, line: found.line + 1, column: found.column + 1, name: found.name };
  }

  /** The original files. */
  get sources(): string[] {
    return [...this.#contents.keys()];
  }

  hasSource(file: string): boolean {
    return this.#contents.has(file);
  }

  /** Whether the map's `ignoreList` has the file. */
  ignores(file: string): boolean {
    return this.#ignored.has(file);
  }

  /** The text that was compiled, where the map carries it. */
  contentOf(file: string): SourceText | null {
    const content = this.#contents.get(file);
    if (typeof content !== 'string') return content ?? null;
    const source = new SourceText(file, content);
    this.#contents.set(file, source);
    return source;
  }
}
