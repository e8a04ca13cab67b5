import type { Dump } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';

/** What the text formats print: a whole dump, or one stack with those below it. */
export type Printable = Pick<Dump, 'stacks'> & Partial<Dump>;

export function formatTree(dump: Printable, _options: FormatOptions = {}): string {
  return JSON.stringify(dump, null, 1);
}
