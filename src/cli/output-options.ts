import { resolve } from 'node:path';
import { isatty } from 'node:tty';
import { DumpError } from '../format/check-dump.js';
import { formatOfFile, FORMATS, type Format } from '../format/names.js';
import { render } from '../format/render.js';
import { CommandError, UsageError } from '../host/command-error.js';
import { parseDuration } from '../host/duration.js';
import type { Dump } from '../model/dump.js';
import type { TaskFilter } from '../model/options.js';
import { announcementOf } from '../output/announce.js';
import { wantsColor } from '../output/color.js';
import { wantsLinks } from '../output/links.js';
import type { Output } from '../output/output.js';
import { OutputError } from '../output/output-error.js';
import { checkWritable, descriptorOf, writeOutput } from '../output/write-output.js';

/** The `parseArgs` options of every command that prints a dump. */
export const OUTPUT_OPTIONS = {
  format: { type: 'string' },
  output: { type: 'string', short: 'o' },
  locals: { type: 'boolean' },
  all: { type: 'boolean' },
  ascii: { type: 'boolean' },
  grep: { type: 'string' },
  'older-than': { type: 'string' },
} as const;

/** The lines of the filters for `--help`, with no newline at the end. */
export const FILTER_HELP = `\
  --grep TEXT         keep the tasks whose name, label, function, file or leaf has TEXT
  --older-than TIME   keep the tasks that are at least 500ms, 5s or 1.5m old`;

/** The lines of them all for `--help`, with no newline at the end. */
export const OUTPUT_HELP = `\
  --format FORMAT     tree (the default), flat, json, html or pprof
  -o, --output FILE   write to FILE; a name that ends in .json, .html or .pprof sets the format
${FILTER_HELP}
  --locals            show the values of variables, which may hold secrets
  --all               also show Node's own tasks and the hidden frames
  --ascii             draw with ASCII characters only`;

/** What `parseArgs` gives for `OUTPUT_OPTIONS`. */
export interface OutputValues {
  readonly format?: string;
  readonly output?: string;
  readonly locals?: boolean;
  readonly all?: boolean;
  readonly ascii?: boolean;
  readonly grep?: string | undefined;
  readonly 'older-than'?: string | undefined;
}

/** Checks the options before any work starts. `defaultFd` is where the dump goes without `--output`. */
export function checkOutput(values: OutputValues, defaultFd = 1): Output {
  const { output, locals = false, all = false, ascii = false } = values;
  if (output === '') throw new UsageError('--output needs the name of a file');
  const format = formatOf(values);
  const target = output === undefined ? defaultFd : (descriptorOf(output) ?? resolve(output));
  if (output !== undefined) failingAs(UsageError, () => checkWritable(output));
  if (format === 'pprof' && typeof target === 'number' && isatty(target)) {
    throw new UsageError('a pprof profile is binary: give --output FILE, or redirect the output');
  }
  const color = typeof target === 'number' && wantsColor(target);
  const links = typeof target === 'number' && wantsLinks(target);
  return { format, target, locals, all, formatOptions: { ascii, color, links, hidden: all, filter: filterOf(values) } };
}

/** Prints the dumps as the options say. */
export function printDumps(dumps: readonly Dump[], output: Output): void {
  failingAs(CommandError, () => print(render(dumps, output.format, output.formatOptions), output.target));
}

/** Writes to stdout, or to another target. A failure becomes the command's one line of error. */
export function print(contents: string | Uint8Array, target: Output['target'] = 1): void {
  failingAs(CommandError, () => writeOutput(target, contents));
  const announcement = announcementOf(target);
  if (announcement) process.stderr.write(announcement);
}

function filterOf({ grep, 'older-than': age }: OutputValues): TaskFilter {
  if (grep === '') throw new UsageError('--grep needs some text');
  return { grep, olderThanMs: age === undefined ? undefined : durationIn(age, '--older-than') };
}

/** An option's value in ms. */
export function durationIn(text: string, option: string): number {
  try {
    return parseDuration(text, option);
  } catch (cause) {
    throw new UsageError((cause as RangeError).message, { cause });
  }
}

function formatOf({ format, output = '' }: OutputValues): Format {
  if (format === undefined) return formatOfFile(output);
  const known = FORMATS.find((name) => name === format);
  if (!known) throw new UsageError(`--format must be one of ${FORMATS.join(', ')}, not ${JSON.stringify(format)}`);
  return known;
}

function failingAs(Failure: typeof CommandError, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw error instanceof OutputError || error instanceof DumpError
      ? new Failure(error.message, { cause: error })
      : error;
  }
}
