import { compareDumps } from '../format/compare.js';
import { formatDiff } from '../format/diff.js';
import { UsageError } from '../host/command-error.js';
import { showHelp } from './command.js';
import { checkOutput, print } from './output-options.js';
import { dumpsInFile, parseFileArgs } from './read-files.js';

const HELP = `Usage: taskscope diff [options] BEFORE AFTER

Compares two saved dumps: which groups of alike tasks grew, and which tasks have not moved.

Options:
  --format FORMAT     tree (the default), flat or json
  -o, --output FILE   write to FILE; a name that ends in .json sets the format
  --all               also show the hidden frames
  --ascii             draw with ASCII characters only
`;

export async function main(args: readonly string[]): Promise<number> {
  const { values, positionals } = parseFileArgs('diff', args);
  if (values.help) return showHelp(HELP);
  if (positionals.length !== 2) {
    throw new UsageError(`diff needs two files, BEFORE and AFTER, but got ${positionals.length}`);
  }
  const { format, target, formatOptions, locals, all } = checkOutput(values);
  if (format === 'html' || format === 'pprof') {
    throw new UsageError(
      `diff prints tree, flat or json, not ${format}. To compare profiles, use go tool pprof -diff_base.`,
    );
  }
  const before = await dumpsInFile(positionals[0]!, { locals, all });
  const after = await dumpsInFile(positionals[1]!, { locals, all });
  print(formatDiff(compareDumps(before, after, formatOptions), format, formatOptions), target);
  return 0;
}
