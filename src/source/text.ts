import { lastAtMost } from '../model/lists.js';

// What ends a line for V8 and for the parser.
const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;
/** A longer line is not shown whole. */
const LONGEST_LINE = 200;
/** People do write long lines, but not this long, and with at least this share of spaces. */
const [LONGEST_BY_HAND, SPACES_BY_HAND] = [1000, 0.08];
/** How much of a longer line is shown. */
const EXCERPT_LENGTH = 80;
const BEFORE_COLUMN = 30;

/** One version of a file's text. Lines and columns count from 1. */
export class SourceText {
  readonly file: string;
  /** Without a byte-order mark. */
  readonly text: string;
  readonly hadByteOrderMark: boolean;
  #lineStarts: number[] | undefined;

  constructor(file: string, text: string) {
    this.file = file;
    this.hadByteOrderMark = text.startsWith('\uFEFF');
    this.text = this.hadByteOrderMark ? text.slice(1) : text;
  }

  get #starts(): number[] {
    this.#lineStarts ??= lineStartsOf(this.text);
    return this.#lineStarts;
  }

  /** The line's text without its line break, or null when there is no such line. */
  line(line: number): string | null {
    const start = this.#starts[line - 1];
    if (start === undefined) return null;
    const next = this.#starts[line];
    if (next === undefined) return start === this.text.length && line > 1 ? null : this.text.slice(start);
    return this.text.slice(start, next - (next - start > 1 && this.text.startsWith('\r\n', next - 2) ? 2 : 1));
  }

  /** The line without its indentation. Of a very long one, only the part around `column`. */
  excerpt(line: number, column = 1): string | null {
    const whole = this.line(line);
    if (whole === null) return null;
    const text = whole.trim();
    if (text.length <= LONGEST_LINE) return text;
    const at = column - 1 - (whole.length - whole.trimStart().length);
    const start = Math.max(0, Math.min(at - BEFORE_COLUMN, text.length - EXCERPT_LENGTH));
    const end = start + EXCERPT_LENGTH;
    const part = text.slice(start, end).replace(/^[\uDC00-\uDFFF]|[\uD800-\uDBFF]$/g, '');
    return `${start > 0 ? '…' : ''}${part}${end < text.length ? '…' : ''}`;
  }

  /** Whether the line looks like a minifier's work, in which only a column says where something is. */
  isMinified(line: number): boolean {
    const text = this.line(line)?.trim() ?? '';
    if (text.length <= LONGEST_LINE) return false;
    return text.length > LONGEST_BY_HAND || text.split(' ').length < text.length * SPACES_BY_HAND;
  }

  /** The position of an index in `text`. */
  placeOf(offset: number): { line: number; column: number } {
    const index = lastAtMost(this.#starts, offset);
    return { line: index + 1, column: offset - (this.#starts[index] ?? 0) + 1 };
  }

  /** The lines from `first` to `last`, as far as the text goes. */
  lines(first: number, last: number): string[] {
    const count = Math.min(last, this.#starts.length) - first + 1;
    return Array.from({ length: count }, (_, index) => this.line(first + index)).filter((line) => line !== null);
  }

  /** The index in `text` of a position, or null when the text has no such position. */
  offsetOf(line: number, column: number): number | null {
    const start = this.#starts[line - 1];
    if (start === undefined || column < 1) return null;
    const offset = start + column - 1;
    return offset < (this.#starts[line] ?? this.text.length + 1) ? offset : null;
  }
}

/** The index at which each line of the text starts. */
export function lineStartsOf(text: string): number[] {
  return [0, ...Array.from(text.matchAll(LINE_BREAK), (match) => match.index + match[0].length)];
}
