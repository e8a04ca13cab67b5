import { compareDumps } from '../format/compare.js';
import { formatDiff } from '../format/diff.js';
import { filterDump } from '../format/filter.js';
import { UsageError } from '../host/command-error.js';
import type { Dump } from '../model/dump.js';
import { showHelp } from './command.js';
import { checkOutput, FILTER_HELP, print } from './output-options.js';
import { dumpsInFile, parseFileArgs } from './read-files.js';

const HELP = `Usage: taskscope diff [options] BEFORE AFTER

Compares two saved dumps: which groups of alike tasks grew, and which tasks have not moved.

Options:
  --format FORMAT     tree (the default), flat or json
  -o, --output FILE   write to FILE; a name that ends in .json sets the format
${FILTER_HELP}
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
  const leftOut: string[] = [];
  const read = async (path: string, side: string): Promise<Dump[]> =>
    (await dumpsInFile(path, { locals, all })).map((whole) => {
      const dump = filterDump(whole, formatOptions.filter, all);
      if (dump !== whole) leftOut.push(`${side}: ${dump.notes!.at(-1)}`);
      return dump;
    });
  const comparison = compareDumps(
    await read(positionals[0]!, 'BEFORE'),
    await read(positionals[1]!, 'AFTER'),
    formatOptions,
  );
  print(formatDiff({ ...comparison, notes: [...comparison.notes, ...leftOut] }, format, formatOptions), target);
  return 0;
}
