import type { Format } from '../format/names.js';
import type { RenderOptions } from '../model/options.js';

/** Where a command prints its dumps, and in what form. */
export interface Output {
  readonly format: Format;
  /** An absolute path, or a file descriptor. */
  readonly target: string | number;
  readonly locals: boolean;
  readonly all: boolean;
  readonly formatOptions: RenderOptions;
}
