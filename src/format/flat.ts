import type { FormatOptions } from '../model/options.js';
import type { Printable } from './tree.js';

export function formatFlat(dump: Printable, _options: FormatOptions = {}): string {
  return JSON.stringify(dump, null, 1);
}
