import type { Site } from './site.js';
import type { Value } from './value.js';

/** What a source knows of the thenable that a promise follows. V8 keeps no way from the one to the other. */
export interface Thenable {
  /** `Proxy` where a proxy gave the `then`. */
  readonly className?: string | undefined;
  /** The start of its `then`, or of the trap that gave one. */
  readonly site?: Site | undefined;
  readonly object?: object | undefined;
  /** The view of it, when it comes from a heap. */
  readonly value?: Value | undefined;
  /** The thenable that was last given to `annotate()` before the wait began, which may be another. */
  readonly annotated?: { readonly object: object; readonly origin: readonly Site[] } | undefined;
  /** Set when the heap only suggests that the promise follows a thenable at all. */
  readonly isLikely?: boolean | undefined;
}

/** V8 names a class that has no name of its own after the place that it was assigned to, as in `model.Query`. */
export function plainClassName(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}
