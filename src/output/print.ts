import { formatOfFile, type Format } from '../format/names.js';
import { clickableFolder } from '../format/positions.js';
import { processLabel } from '../format/process-label.js';
import { render } from '../format/render.js';
import { complain } from '../host/complain.js';
import type { Settings } from '../host/settings.js';
import type { Dump } from '../model/dump.js';
import type { RenderOptions } from '../model/options.js';
import { wantsColor } from './color.js';
import { wantsLinks } from './links.js';
import { descriptorOf, writeOutput } from './write-output.js';

/** The program stands still while the reader of a FIFO is waited for. */
const MAX_WAIT_MS = 3000;

type Printing = Partial<Pick<Settings, 'format' | 'output' | 'ascii' | 'contents' | 'filter'>>;

/** Prints a dump from inside the program. If its file can't be written, it goes to stderr, so that it is not lost. */
export function printDump(
  dump: Dump,
  { output, format = formatOfFile(output ?? ''), ascii, contents, filter }: Printing = {},
): void {
  try {
    const target = output === undefined ? 2 : (descriptorOf(output) ?? output);
    const terminal = typeof target === 'number' && { color: wantsColor(target), links: wantsLinks(target) };
    const options = { ascii, filter, hidden: contents?.all, ...terminal };
    // Several processes may share a stream, so a report is one write.
    writeOutput(target, renderNamed(dump, format, options), MAX_WAIT_MS);
  } catch (error) {
    complain(error);
    if (output !== undefined) printDump(dump, { ascii, contents, filter });
  }
}

/** One dump, under a line that says whose it is where the format has no place of its own for that. */
export function renderNamed(dump: Dump, format: Format, options: RenderOptions): string | Uint8Array {
  const report = render([dump], format, options);
  if (format !== 'tree' && format !== 'flat') return report;
  return `taskscope: ${processLabel(dump.process, clickableFolder(dump.process))}\n\n${String(report)}`;
}
