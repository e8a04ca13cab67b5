import { lastAtMost } from '../../../model/lists.js';
import { lineStartsOf } from '../../../source/text.js';
import type { Objects } from './objects.js';

const [SOURCE, NAME] = [1, 2];
/** The largest string that V8 makes. */
const MAX_SOURCE = 2 ** 29;

/** A script that V8 has compiled. */
export class Script {
  /** As a stack trace has it. Empty when it has none. */
  readonly name: string;
  readonly #objects: Objects;
  readonly #ref: number;
  readonly #offsets: readonly [line: number, column: number];
  #lineStarts: readonly number[] | null | undefined;

  constructor(objects: Objects, ref: number) {
    const { sourceUrl, lineOffset, columnOffset } = objects.layout.script;
    this.name = objects.textOf(objects.field(ref, sourceUrl)) || objects.textOf(objects.field(ref, NAME)) || '';
    this.#objects = objects;
    this.#ref = ref;
    this.#offsets = [objects.smi(ref, lineOffset) ?? 0, objects.smi(ref, columnOffset) ?? 0];
  }

  /** Its source, or a part of it. It is read anew each time, since a bundle's is large. */
  text(from = 0, limit = MAX_SOURCE): string | undefined {
    return this.#objects.textOf(this.#objects.field(this.#ref, SOURCE), limit, from);
  }

  /** From 1. A loader that wraps a script may have put its start before the first line or column. */
  placeOf(offset: number): { line: number; column: number } | undefined {
    if (this.#lineStarts === undefined) {
      const text = this.text();
      this.#lineStarts = text === undefined ? null : lineStartsOf(text);
    }
    const starts = this.#lineStarts;
    if (!starts || offset < 0) return undefined;
    const index = lastAtMost(starts, offset);
    const [lines, columns] = this.#offsets;
    const [line, column] = [index + lines, offset - starts[index]! + (index === 0 ? columns : 0)];
    return { line: Math.max(0, line) + 1, column: Math.max(0, column) + 1 };
  }
}
