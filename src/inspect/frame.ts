import { classesMadeFrom } from './classes.js';
import { InspectError } from './error.js';
import type { Place } from './place.js';
import type { Callable } from './predicates.js';

/** One call in a stack, in the original source. What is unknown is null. */
export class Frame {
  /** An absolute path, or `node:…`. Null for code from `eval`. */
  readonly path: string | null;
  /** The `name` in the nearest package.json. */
  readonly package: string | null;
  /** The file's name without its folder and extension. */
  readonly module: string | null;
  /** From 1. */
  readonly line: number | null;
  /** From 1. */
  readonly column: number | null;
  /** The innermost class whose body holds the line, whatever the class of `this`. */
  readonly className: string | null;
  /** Null for an anonymous function, a field initialiser and the top level. */
  readonly functionName: string | null;
  /** As in `test:47 > Alpha.hello()`. */
  readonly location: string;
  /** The package, the module and the class, as in `tests.test.Alpha`. */
  readonly fqn: string;
  /** Whether the function is waiting at an `await` for the frame before it. */
  readonly isAsync: boolean;
  /** The line's text, without its indentation. */
  readonly source: string | null;
  /** The line and those around it, when `context` was asked for and the source can be read. */
  readonly context: readonly string[] | null;
  /** The number of the first line of `context`. */
  readonly contextLine: number | null;
  readonly #place: Place;

  /** @internal */
  constructor(place: Place, isAsync: boolean, context?: number) {
    const { position, module, text } = place;
    const { line, className, functionName } = position;
    this.#place = place;
    this.path = module?.path ?? null;
    this.package = module?.package ?? null;
    this.module = module?.name ?? null;
    this.line = line;
    this.column = position.column;
    this.className = className;
    this.functionName = functionName;
    this.location = place.location;
    this.fqn = place.fqn;
    this.isAsync = isAsync;
    this.source = position.source;
    const isShown = context !== undefined && text !== null && line !== null;
    this.contextLine = isShown ? Math.max(1, line - context) : null;
    this.context = isShown ? text.lines(this.contextLine ?? line, line + context) : null;
  }

  /**
   * The class that `className` names. Null when it is gone, or when its code ran twice and both classes are alive.
   * The first read walks the heap.
   */
  get classRef(): Callable | null {
    const { writtenClass } = this.#place;
    try {
      const [only = null, ...others] = writtenClass ? classesMadeFrom(writtenClass) : [];
      return others.length === 0 ? only : null;
    } catch (error) {
      if (error instanceof InspectError) return null;
      throw error;
    }
  }

  /** The frame's `location`. */
  toString(): string {
    return this.location;
  }
}
