import type { Dump } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { formatFlat } from './flat.js';
import { formatTree } from './tree.js';

export const FORMATS = ['tree', 'flat', 'json', 'html', 'pprof'] as const;
export type Format = (typeof FORMATS)[number];

/** The contents of one file, or one printout, for the dumps of one or more processes. */
export function render(dumps: readonly Dump[], format: Format, options: FormatOptions = {}): string | Uint8Array {
  const one =
    { tree: formatTree, flat: formatFlat }[format as string] ??
    ((dump: Dump, _: FormatOptions) => JSON.stringify(dump));
  return dumps.map((dump) => `${one(dump, options)}\n`).join('');
}
