import { LARGEST_DUMP } from '../format/read-dump.js';
import { UsageError } from '../host/command-error.js';
import type { Dump } from '../model/dump.js';
import { parseArguments } from './arguments.js';
import { showHelp } from './command.js';
import { GLUE_HELP, GLUE_OPTION, loadGlue } from './glue-option.js';
import { checkOutput, OUTPUT_HELP, OUTPUT_OPTIONS, printDumps } from './output-options.js';
import { dumpsInFile } from './read-files.js';

const HELP = `Usage: taskscope show [options] FILE...

Prints dumps that were saved as JSON, or the tasks in a .heapsnapshot. "-" stands for stdin.
The html and pprof formats put all the files into one. A JSON file can have up to ${LARGEST_DUMP / 2 ** 20} MiB.

Options:
${GLUE_HELP}
${OUTPUT_HELP}
`;

const OPTIONS = { ...OUTPUT_OPTIONS, ...GLUE_OPTION, help: { type: 'boolean', short: 'h' } } as const;

export async function main(args: readonly string[]): Promise<number> {
  const { values, positionals } = parseArguments('show', args, OPTIONS);
  if (values.help) return showHelp(HELP);
  if (positionals.length === 0) throw new UsageError('show needs a file: taskscope show FILE...');
  const output = checkOutput(values);
  await loadGlue(values.glue);
  const files: Dump[][] = [];
  for (const path of positionals) files.push(await dumpsInFile(path, { locals: output.locals, all: output.all }));
  if (values.glue && !files.flat().some(({ process }) => process.reason === 'file')) {
    process.stderr.write('taskscope: --glue applies to a heap snapshot. A saved dump stays as it was taken.\n');
  }
  printDumps(files.flat(), output);
  return 0;
}
