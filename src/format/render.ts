import type { Dump } from '../model/dump.js';
import type { RenderOptions } from '../model/options.js';
import { filterDump } from './filter.js';
import { formatFlat } from './flat.js';
import { formatHtml } from './html.js';
import { formatJson } from './json.js';
import { withLinks } from './links.js';
import type { Format } from './names.js';
import { clickableFolder } from './positions.js';
import { formatPprof } from './pprof.js';
import { processLabel } from './process-label.js';
import { themeOf } from './theme.js';
import { formatTree } from './tree.js';

/** The contents of one file, or one printout, for the dumps of one or more processes. Text ends with a newline. */
export function render(
  whole: readonly Dump[],
  format: Format,
  { filter, links, ...options }: RenderOptions = {},
): string | Uint8Array {
  const dumps = whole.map((dump) => filterDump(dump, filter, options.hidden));
  if (format === 'json') return formatJson(dumps);
  if (format === 'html') return formatHtml(dumps, formatText(dumps, 'tree', { ...options, color: false }), options);
  if (format === 'pprof') return formatPprof(dumps, options);
  return formatText(dumps, format, { ...options, links });
}

function formatText(dumps: readonly Dump[], format: 'tree' | 'flat', options: RenderOptions): string {
  const { strong } = themeOf(options);
  const reports = dumps.map((dump) => {
    const heading = strong(`== ${processLabel(dump.process, clickableFolder(dump.process))} ==`);
    const text = (format === 'flat' ? formatFlat : formatTree)(dump, options);
    const report = options.links ? withLinks(text, dump) : text;
    return dumps.length > 1 ? `${heading}\n\n${report}\n` : `${report}\n`;
  });
  return reports.join('\n');
}
