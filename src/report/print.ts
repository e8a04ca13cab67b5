import { clickableFolder } from '../format/positions.js';
import { processLabel } from '../format/process-label.js';
import { formatOfFile, render } from '../format/render.js';
import type { Dump } from '../model/dump.js';
import { wantsColor } from './color.js';
import { complain } from './complain.js';
import type { Settings } from './settings.js';
import { descriptorOf, writeOutput } from './write-output.js';

type Printing = Partial<Pick<Settings, 'format' | 'output' | 'ascii' | 'contents'>>;

/** Prints a dump from inside the program. If its file can't be written, it goes to stderr, so that it is not lost. */
export function printDump(
  dump: Dump,
  { output, format = formatOfFile(output ?? ''), ascii, contents }: Printing = {},
): void {
  try {
    const target = output === undefined ? 2 : (descriptorOf(output) ?? output);
    const isStream = typeof target === 'number';
    const report = render([dump], format, { ascii, hidden: contents?.all, color: isStream && wantsColor(target) });
    // Several processes may share a stream, so a report says whose it is, and is one write.
    const heading = `taskscope: ${processLabel(dump.process, clickableFolder(dump.process))}\n\n`;
    writeOutput(target, isStream && (format === 'tree' || format === 'flat') ? heading + String(report) : report);
  } catch (error) {
    complain(error);
    if (output !== undefined) printDump(dump, { ascii, contents });
  }
}
