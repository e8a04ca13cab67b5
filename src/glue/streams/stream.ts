import type { Value } from '../../model/value.js';

/** The state of a stream, whichever implementation it has. */
export interface Stream {
  readonly value: Value;
  readonly output: Output | undefined;
  readonly input: Input | undefined;
  /** `closing` is destroyed, with `close` yet to come. */
  readonly life: 'open' | 'closing' | 'closed';
  readonly error?: Value | undefined;
  /** The streams that are piped into it, or that it is a branch of. */
  readonly sources: readonly Value[];
}

/** The readable side. */
export interface Output {
  readonly buffered: number;
  readonly unit: 'byte' | 'chunk';
  readonly isFull: boolean;
  /** `ending` has had its last chunk, and ends once that is read. */
  readonly phase: 'open' | 'ending' | 'ended';
  /** `pulling` asks for each chunk, and `asking` has a request open. `paused` had a reader, or has one that waits. */
  readonly reader: 'none' | 'paused' | 'flowing' | 'pulling' | 'asking';
  /** The streams that it is piped into. */
  readonly targets: readonly Value[];
}

/** The writable side. */
export interface Input {
  readonly phase: 'open' | 'ending' | 'finished';
  /** The step that has begun and not called back. */
  readonly pending: 'construct' | 'write' | 'final' | undefined;
  readonly isCorked: boolean;
  readonly needsDrain: boolean;
  /** Whether a pipe or the like is there to end it. */
  readonly isFed: boolean;
}
