import { classNameOf, isObject, preview } from '../../engine/preview.js';
import type { FrameData, Leaf, StackData } from '../../model/dump.js';

/** What one item adds to a stack. */
export interface Part extends Partial<Pick<StackData, 'name' | 'labels'>> {
  readonly frames: readonly FrameData[];
  /** It counts only when no other part follows. */
  readonly leaf: Leaf | null;
  /** Finds the iterator that the stack goes on in. That may take a heap snapshot, so it is left until it is needed. */
  readonly delegate?: () => object | undefined;
  /** The task that the frames are from, and then those below it. */
  readonly tasks?: readonly StackData[];
  readonly error?: string;
}

export function leafOf(kind: string, description: string): Leaf {
  return { kind, description, waitsOn: [], origin: [] };
}

/** The part of an item that is no stack. What is inside an object is told only when values were asked for. */
export function valuePart(value: unknown, locals: boolean | undefined): Part {
  const leaf = leafOf('value', isObject(value) && !locals ? classNameOf(value) : preview(value));
  return { frames: [], leaf: Object.defineProperty(leaf, 'value', { value }) };
}
