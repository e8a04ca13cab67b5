import { formatFlat } from '../format/flat.js';
import type { ContextData, FrameData, Leaf, Scope, StackData } from '../model/dump.js';
import { formatContext, formatFrame, formatTree } from '../format/tree.js';
import { memo } from '../model/memo.js';
import type { FormatOptions } from '../model/options.js';

/** One call in a {@link Stack}. `String(frame)` draws it. */
export type Frame = FrameData<Stack>;
/** Something that a {@link Frame} holds open. `String(context)` draws it. */
export type Context = ContextData<Stack>;

/** A frame as plain data. Its fields are named after the getters of V8's `CallSite`. */
export interface PlainCallSite {
  readonly functionName: string | null;
  readonly typeName: string | null;
  readonly fileName: string | null;
  readonly lineNumber: number | null;
  readonly columnNumber: number | null;
  /** False for a synchronous call. */
  readonly isAsync: boolean;
}

/**
 * One task: a chain of calls, each awaited by exactly one caller, and what the innermost waits on.
 *
 * @example
 * for (const frame of extract(promise)) console.log(frame.functionName, frame.line);
 */
export class Stack implements StackData, Iterable<Frame> {
  readonly id: number;
  readonly name: string | null;
  readonly labels: Readonly<Record<string, string>>;
  readonly waitingMs: number | null;
  readonly spawnedBy: number | null;
  readonly origin: readonly FrameData[];
  readonly frames: readonly Frame[];
  readonly leaf: Leaf | null;
  readonly error: string | null;
  declare readonly scope?: Scope;
  declare readonly ageMs?: number;
  declare readonly abandoned?: true;
  declare readonly threadId?: number;
  readonly #data: StackData;
  readonly #root: unknown;
  readonly #children: Stack[] = [];

  private constructor(data: StackData, root: unknown) {
    this.id = data.id;
    this.name = data.name;
    this.labels = data.labels;
    this.waitingMs = data.waitingMs;
    this.spawnedBy = data.spawnedBy;
    this.origin = data.origin;
    this.frames = data.frames.map((frame) => Stack.#toFrame(frame));
    this.leaf = data.leaf;
    this.error = data.error;
    if (data.scope) this.scope = data.scope;
    if (data.ageMs !== undefined) this.ageMs = data.ageMs;
    if (data.abandoned) this.abandoned = true;
    if (data.threadId !== undefined) this.threadId = data.threadId;
    this.#data = data;
    this.#root = root;
  }

  /**
   * Makes a Stack of each record, in order, and ties each to its children.
   * @internal
   */
  static link(records: readonly StackData[], rootOf?: (record: StackData) => unknown): Stack[] {
    const stacks = records.map((record) => new Stack(record, rootOf?.(record)));
    const byId = new Map(stacks.map((stack) => [stack.id, stack]));
    for (const stack of stacks) {
      for (const id of stack.leaf?.waitsOn ?? []) {
        const awaited = byId.get(id);
        if (awaited) stack.#children.push(awaited);
      }
    }
    for (const stack of stacks) {
      const starter = stack.spawnedBy === null ? undefined : byId.get(stack.spawnedBy);
      if (starter) starter.#children.push(stack);
    }
    return stacks;
  }

  /** Alike frames stay one object. */
  static readonly #toFrame = memo((data: FrameData): Frame =>
    withText({ ...data, contexts: data.contexts.map(Stack.#toContext) }, frameText),
  );

  static #toContext(this: void, data: ContextData): Context {
    const innerStack = data.innerStack && new Stack(data.innerStack, data.object);
    const context = withText({ ...data, innerStack, children: data.children.map(Stack.#toContext) }, contextText);
    return 'object' in data ? Object.defineProperty(context, 'object', { value: data.object }) : context;
  }

  /** The item that `extract()` was given. Undefined in a snapshot, which keeps none of the program's objects alive. */
  get root(): unknown {
    return this.#root;
  }

  /** The tasks that this one waits on, then those that it started and does not wait for. */
  get children(): readonly Stack[] {
    return this.#children;
  }

  /** The frames, outermost first. */
  [Symbol.iterator](): Iterator<Frame> {
    return this.frames.values();
  }

  /** This task and all below it, as a tree. */
  format(options?: FormatOptions): string {
    return formatTree({ stacks: this.#family() }, options);
  }

  /** This task and all below it, in the form of `error.stack`. */
  formatFlat(options?: FormatOptions): string {
    return formatFlat({ stacks: this.#family() }, options);
  }

  /** The frames as data that survives `structuredClone`, innermost first as in `error.stack`. */
  toCallSites({ hidden = false }: Pick<FormatOptions, 'hidden'> = {}): PlainCallSite[] {
    const shown = this.frames.filter((frame) => hidden || !frame.hidden);
    return shown.reverse().map(({ kind, functionName, className, file, line, column }) => ({
      functionName,
      typeName: className,
      fileName: file,
      lineNumber: line,
      columnNumber: column,
      isAsync: kind !== 'call',
    }));
  }

  /** The same as `format()`. */
  toString(): string {
    return this.format();
  }

  /** The record that this task has in a dump. */
  toJSON(): StackData {
    return this.#data;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.format();
  }

  #family(): StackData[] {
    const family = new Set<Stack>([this]);
    for (const stack of family) for (const child of stack.#children) family.add(child);
    const ids = new Set([...family].map((stack) => stack.id));
    return [...family].map((stack) =>
      stack.spawnedBy === null || ids.has(stack.spawnedBy) ? stack.#data : { ...stack.#data, spawnedBy: null },
    );
  }
}

/** The record stays plain data to `structuredClone`, JSON and deep equality. */
function withText<Data extends object>(data: Data, toString: (this: Data) => string): Data {
  return Object.defineProperty(data, 'toString', { value: toString, writable: true, configurable: true });
}

function frameText(this: FrameData): string {
  return formatFrame(this);
}

function contextText(this: ContextData): string {
  return formatContext(this);
}
