/** A source map as ECMA-426 has it. */
export type RawSourceMap = PlainMap | IndexMap;

export interface PlainMap {
  readonly sections?: undefined;
  readonly mappings: string;
  readonly sources: readonly (string | null | undefined)[];
  readonly sourcesContent?: readonly (string | null | undefined)[] | null;
  readonly sourceRoot?: string | null;
  readonly names?: readonly string[] | null;
  readonly ignoreList?: readonly number[] | null;
  /** What `ignoreList` was called before it was a standard. */
  readonly x_google_ignoreList?: unknown;
}

interface IndexMap {
  readonly sections: readonly { readonly offset: Offset; readonly map: RawSourceMap }[];
}

/** A position in the generated file, from 0. */
export interface Offset {
  readonly line: number;
  readonly column: number;
}

type Test = (value: unknown) => boolean;

// A number of at most 32 bits. Each digit has five of them, and those from `g` on say that another digit follows.
const NUMBER = '(?:[g-z\\d+/]{0,5}[A-Za-f]|[g-z\\d+/]{6}(?:[A-D]|[g-j]g*A))';
const SEGMENT = `${NUMBER}(?:${NUMBER}{3,4})?(?:[,;]|$)`;
// A pattern for the whole text would overflow the stack on a large one.
const BAD_SEGMENT = new RegExp(`(?:^|;)(?!;|$|${SEGMENT})|,(?!${SEGMENT})`);

/**
 * Whether the value has the form of a source map. Decoders read anything, and make positions up from it.
 * One thing is allowed beyond the standard, since common tools write it: `null` for a field that is left out.
 */
export function isSourceMap(value: unknown): value is RawSourceMap {
  const { version, file, sections, mappings, sources, sourcesContent, sourceRoot, names, ignoreList } = fieldsOf(value);
  if (version !== 3 || !optional(isString)(file)) return false;
  if (sections !== undefined) return mappings === undefined && listOf(isSection)(sections);
  return (
    isString(mappings) &&
    Array.isArray(sources) &&
    sources.every(optional(isString)) &&
    optional(listOf(optional(isString)))(sourcesContent) &&
    optional(isString)(sourceRoot) &&
    optional(listOf(isString))(names) &&
    optional(listOf((index) => isIndex(index) && index < sources.length))(ignoreList) &&
    !BAD_SEGMENT.test(mappings)
  );
}

function isSection(value: unknown): boolean {
  const { offset, map } = fieldsOf(value);
  const { line, column } = fieldsOf(offset);
  return isIndex(line) && isIndex(column) && isSourceMap(map);
}

function fieldsOf(value: unknown): Readonly<Record<string, unknown>> {
  return Object(value) as Record<string, unknown>;
}

function optional(test: Test): Test {
  return (value) => value === undefined || value === null || test(value);
}

function listOf(test: Test): Test {
  return (value) => Array.isArray(value) && value.every(test);
}

function isString(value: unknown): value is string {
  return typeof value === 'string';
}

function isIndex(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0;
}
