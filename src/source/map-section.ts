import type { SourceMapSegment, TraceMap } from '@jridgewell/trace-mapping' with { 'resolution-mode': 'require' };
import dependencies from '../engine/dependencies.cjs';
import type { Offset, PlainMap, RawSourceMap } from './map-format.js';
import { type MapSource, sourcesOf } from './map-sources.js';

/** An original position, from 0. */
export interface Mapping {
  readonly source: MapSource;
  readonly line: number;
  readonly column: number;
  readonly name: string | null;
}

/** The sections of a map, in order. A plain map has one. Throws when they overlap, or a mapping is out of range. */
export function sectionsOf(map: RawSourceMap, path: string, start: Offset = { line: 0, column: 0 }): Section[] {
  if (!map.sections) return [new Section(map, path, start)];
  const sections = map.sections.flatMap(({ offset, map: inner }) => sectionsOf(inner, path, moved(offset, start)));
  if (sections.some((section, index) => index > 0 && !follows(section, sections[index - 1]!)))
    throw new RangeError('The sections of a source map must be in order, and must not overlap');
  return sections;
}

/** Turbopack ends each module with a section that has no sources, at times just before the module's last mapping. */
function follows({ start, sources }: Section, previous: Section): boolean {
  return isBefore(previous.last, start) || (sources.length === 0 && isBefore(previous.start, start));
}

/** A run of generated code, and its mappings. */
export class Section {
  readonly start: Offset;
  readonly sources: readonly (MapSource | null)[];
  readonly #names: readonly string[];
  readonly #map: TraceMap;
  readonly #lines: readonly (readonly SourceMapSegment[])[];

  constructor(map: PlainMap, path: string, start: Offset) {
    const { TraceMap, decodedMappings } = dependencies.traceMapping();
    this.start = start;
    this.sources = sourcesOf(map, path);
    this.#names = map.names ?? [];
    this.#map = new TraceMap({ version: 3, mappings: map.mappings, sources: [], names: [] });
    this.#lines = decodedMappings(this.#map);
    if (!this.#lines.every((segments) => segments.every((segment) => this.#isInRange(segment))))
      throw new RangeError('A mapping has a negative position, or names what its source map does not list');
  }

  /** Where its last mapping is. With none, that is just before its start. */
  get last(): Offset {
    const line = this.#lines.findLastIndex((segments) => segments.length > 0);
    return moved({ line: Math.max(line, 0), column: this.#lines[line]?.at(-1)?.[0] ?? -1 }, this.start);
  }

  /** What the nearest segment at or before a position maps to, as far back as `firstLine`. */
  mappingAt(position: Offset, firstLine: number): Mapping | null {
    const line = position.line - this.start.line;
    const column = position.column - (line === 0 ? this.start.column : 0);
    // Of several segments at one column the last counts. The decoder gives the first, when asked for that very column.
    let segment = dependencies.traceMapping().traceSegment(this.#map, line, column + 0.5) ?? undefined;
    const first = Math.max(0, firstLine - this.start.line);
    for (let above = Math.min(line, this.#lines.length) - 1; !segment && above >= first; above--)
      segment = this.#lines[above]!.at(-1);
    if (!segment || segment.length === 1) return null;
    const source = this.sources[segment[1]];
    const name = segment.length === 5 ? this.#names[segment[4]]! : null;
    return source ? { source, line: segment[2], column: segment[3], name } : null;
  }

  #isInRange(segment: SourceMapSegment): boolean {
    if (segment.some((field) => field < 0)) return false;
    if (segment.length === 1) return true;
    return segment[1] < this.sources.length && (segment.length === 4 || segment[4] < this.#names.length);
  }
}

export function isBefore(a: Offset, b: Offset): boolean {
  return a.line < b.line || (a.line === b.line && a.column < b.column);
}

function moved({ line, column }: Offset, by: Offset): Offset {
  return { line: line + by.line, column: line === 0 ? column + by.column : column };
}
