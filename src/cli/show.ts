import { LARGEST_DUMP } from '../format/read-dump.js';
import { UsageError } from '../host/command-error.js';
import type { Dump } from '../model/dump.js';
import { showHelp } from './command.js';
import { checkOutput, OUTPUT_HELP, printDumps } from './output-options.js';
import { dumpsInFile, parseFileArgs } from './read-files.js';

const HELP = `Usage: taskscope show [options] FILE...

Prints dumps that were saved as JSON, or the tasks in a .heapsnapshot. "-" stands for stdin.
The html and pprof formats put all the files into one. A JSON file can have up to ${LARGEST_DUMP / 2 ** 20} MiB.

Options:
${OUTPUT_HELP}
`;

export async function main(args: readonly string[]): Promise<number> {
  const { values, positionals } = parseFileArgs('show', args);
  if (values.help) return showHelp(HELP);
  if (positionals.length === 0) throw new UsageError('show needs a file: taskscope show FILE...');
  const output = checkOutput(values);
  const files: Dump[][] = [];
  for (const path of positionals) files.push(await dumpsInFile(path, { locals: output.locals, all: output.all }));
  printDumps(files.flat(), output);
  return 0;
}
