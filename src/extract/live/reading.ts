import type { StackData } from '../../model/dump.js';
import type { Extraction } from '../extraction.js';
import type { LiveSources } from './sources.js';

/** An extraction that can look into the running thread. */
export interface Reading extends Extraction {
  readonly sources: LiveSources;
  /** The stack of the items behind a context. Null when it would repeat a stack that it is inside. */
  innerStackOf(items: readonly unknown[]): StackData | null;
  /** Runs `read`, unless the object is being read already, for objects can hold each other open. */
  within<Result>(object: object, read: () => Result): Result | undefined;
}
