import type { SnapshotOptions } from '../../model/options.js';
import type { Output } from '../../output/output.js';

export interface RunOptions {
  /** The executable, then its arguments. */
  readonly command: readonly [string, ...string[]];
  /** With the preload that makes each Node process a member of the run. */
  readonly nodeOptions: string;
  readonly timeout: { readonly ms: number; readonly text: string } | undefined;
  readonly mode: string | undefined;
  readonly strict: boolean;
  /** The files of `--glue`. */
  readonly glue: readonly string[];
  readonly contents: SnapshotOptions;
  readonly output: Output;
  /** Whether the user named a place for the dump, which is then written even if it is empty. */
  readonly hasOutput: boolean;
}
