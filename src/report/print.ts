import { processLabel } from '../format/process-label.js';
import { clickableFolder } from '../format/positions.js';
import { render } from '../format/render.js';
import { checkOutput } from '../cli/output-options.js';
import type { Dump } from '../model/dump.js';
import { complain } from './complain.js';
import type { Settings } from './settings.js';
import { writeOutput } from './write-output.js';

type Printing = Partial<Pick<Settings, 'format' | 'output' | 'ascii' | 'contents'>>;

/** Prints a dump from inside the program. If its file can't be written, it goes to stderr, so that it is not lost. */
export function printDump(dump: Dump, { format, output, ascii, contents }: Printing = {}): void {
  try {
    const checked = checkOutput({ format, output, ascii, all: contents?.all }, 2);
    const report = render([dump], checked.format, checked.formatOptions);
    const isText = checked.format === 'tree' || checked.format === 'flat';
    // Several processes may share the stream, so a report says whose it is, and is one write.
    const heading = `taskscope: ${processLabel(dump.process, clickableFolder(dump.process))}\n\n`;
    writeOutput(checked.target, isText && output === undefined ? heading + String(report) : report);
  } catch (error) {
    complain(error);
    if (output !== undefined) printDump(dump, { ascii, contents });
  }
}
