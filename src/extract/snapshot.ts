import { formatFlat } from '../format/flat.js';
import { readDump } from '../format/read-dump.js';
import { rootsOf } from '../format/roots.js';
import { formatTree } from '../format/tree.js';
import type { Dump, Finding, ProcessInfo } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { Stack } from './stack.js';

/**
 * Every task of one thread at one moment, and the findings about them.
 *
 * @example
 * const taken = snapshot();
 * if (taken.findings.length > 0) console.error(taken.format());
 */
export class Snapshot {
  /** The thread that it is of, and when and why it was taken. */
  readonly process: ProcessInfo;
  /** Every task, in a flat list. */
  readonly stacks: readonly Stack[];
  /** What is wrong. A healthy program has none. */
  readonly findings: readonly Finding[];
  /** What the snapshot can't know, and the way to find out. */
  readonly notes: readonly string[];
  readonly #dump: Dump;
  #roots: readonly Stack[] | undefined;

  private constructor(dump: Dump) {
    this.process = dump.process;
    this.stacks = Stack.link(dump.stacks);
    this.findings = dump.findings;
    this.notes = dump.notes ?? [];
    this.#dump = dump;
  }

  /**
   * Wraps a dump that needs no checking.
   * @internal
   */
  static of(dump: Dump): Snapshot {
    return new Snapshot(dump);
  }

  /** Opens a saved dump from its bytes, its text or its parsed JSON. Throws an error that names what is wrong. */
  static fromJSON(dump: unknown): Snapshot {
    return new Snapshot(readDump(dump));
  }

  /** The stacks from which `children` leads to all the others. */
  get roots(): readonly Stack[] {
    return (this.#roots ??= rootsOf(this.stacks));
  }

  /** The findings, then the tasks as a tree. */
  format(options?: FormatOptions): string {
    return formatTree(this.#dump, options);
  }

  /** The findings, then each task in the form of `error.stack`. */
  formatFlat(options?: FormatOptions): string {
    return formatFlat(this.#dump, options);
  }

  /** The same as `format()`. */
  toString(): string {
    return this.format();
  }

  /** The dump, in format version 1. */
  toJSON(): Dump {
    return this.#dump;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.format();
  }
}
