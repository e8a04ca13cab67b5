import type { Dump } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';

/** What the HTML page carries for its script. It has whole dumps, since the tasks that a search finds fold anew. */
export interface PageData {
  readonly dumps: readonly Dump[];
  readonly options: FormatOptions;
}
