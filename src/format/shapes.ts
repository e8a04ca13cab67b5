import type { ContextData, FrameData, StackData } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { isUnknown, originFrame } from './positions.js';
import { runsOf, UNKNOWN_SHAPE, type Run } from './recursion.js';

/** Contexts nest through their inner stacks. Those below this depth are not compared or shown. */
export const DEEPEST_CONTEXT = 24;

/** The frames of a stack that are shown, and how they repeat. */
export interface Layout {
  readonly frames: readonly FrameData[];
  readonly runs: readonly Run[];
}

/**
 * Gives the same number to stacks that are alike: they wait at the same lines, on the same kind of leaf from the same
 * place. Names, ages, values, the leaf's description and the depth of a recursion may all differ.
 */
export class Shapes {
  readonly #numbers = new Map<string, number>();
  readonly #frames = new Map<FrameData, number>();
  readonly #options: FormatOptions;

  constructor(options: FormatOptions) {
    this.#options = options;
  }

  ofStack(stack: StackData, depth = 0): number {
    const { frames, runs } = this.layout(stack, depth);
    let key = '';
    for (const { start, period, times } of runs) {
      for (let index = start; index < start + period; index++) key += `${this.ofFrame(frames[index]!, depth)} `;
      if (times > 1 && !isUnknown(frames[start]!)) key += `*${period} `;
    }
    const made = originFrame(stack.leaf?.origin ?? [], this.#options.hidden ?? false);
    const leaf = `${stack.leaf?.kind}\0${made ? this.ofFrame(made, depth + 1) : ''}`;
    return this.number(
      `${key}${stack.frames.length > 0}\0${leaf}\0${stack.abandoned}\0${stack.threadId}\0${stack.scope?.line}`,
    );
  }

  ofFrame(frame: FrameData, depth = 0): number {
    if (isUnknown(frame)) return UNKNOWN_SHAPE;
    let shape = this.#frames.get(frame);
    if (shape === undefined) {
      const { kind, className, functionName, file, line, column, approximate, thenable } = frame;
      const contexts = this.#options.contexts === false ? '' : this.#contextsKey(frame.contexts, depth);
      shape = this.number(
        `${line}:${column} ${kind} ${approximate} ${className}\0${functionName}\0${file}\0${thenable?.className}\0${contexts}`,
      );
      this.#frames.set(frame, shape);
    }
    return shape;
  }

  layout(stack: StackData, depth = 0): Layout {
    const frames = this.#options.hidden ? stack.frames : stack.frames.filter((frame) => !frame.hidden);
    const folds = this.#options.group !== false;
    return { frames, runs: runsOf(frames.map((frame, index) => (folds ? this.ofFrame(frame, depth) : index))) };
  }

  /** The same number for the same key. */
  number(key: string): number {
    let number = this.#numbers.get(key);
    if (number === undefined) this.#numbers.set(key, (number = this.#numbers.size));
    return number;
  }

  #contextsKey(contexts: readonly ContextData[], depth: number): string {
    if (contexts.length === 0 || depth >= DEEPEST_CONTEXT) return '';
    const keys = contexts.map(({ kind, line, variableName, isExiting, description, innerStack, children }) => {
      const inner = innerStack && this.ofStack(innerStack, depth + 1);
      return [kind, line, variableName, isExiting, description, inner, this.#contextsKey(children, depth + 1)];
    });
    return String(this.number(JSON.stringify(keys)));
  }
}
