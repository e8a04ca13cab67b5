import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { ownFile } from '../engine/own-code.js';
import { UsageError } from '../host/command-error.js';
import { parseDuration } from '../host/duration.js';
import { parseMode, readSettings } from '../host/settings.js';
import withPreload from '../register/node-options.cjs';
import type { RunOptions } from '../run/supervisor/options.js';
import { parseArguments } from './arguments.js';
import { GLUE_HELP, GLUE_OPTION } from './glue-option.js';
import { checkOutput, OUTPUT_HELP, OUTPUT_OPTIONS } from './output-options.js';

export const HELP = `Runs a program, and dumps its tasks on stderr when it ends with tasks left, on --timeout,
on Ctrl-C, and on SIGUSR2. The program hears SIGUSR2 too, and goes on unless its own
listener ends it.

Usage:
  taskscope run [options] app.js [args...]
  taskscope run [options] -- COMMAND [args...]

Options:
  --timeout DURATION  dump after 500ms, 2s or 1.5m, then end the program and exit with 124
  --mode MODE         full (the default) captures every call site; sampled costs far less
  --deep              also read the heap, which knows who can still settle a promise
  --strict            exit with 1 on a proved finding, a deadlock, a long wait or an open handle
${GLUE_HELP}
${OUTPUT_HELP}
`;

const OPTIONS = {
  ...OUTPUT_OPTIONS,
  ...GLUE_OPTION,
  timeout: { type: 'string' },
  mode: { type: 'string' },
  deep: { type: 'boolean' },
  strict: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** Checks all that can be checked before the program starts. A flag comes before its `TASKSCOPE_*` variable. */
export function readOptions(args: readonly string[]): RunOptions | 'help' {
  // Our options end at the first word that is none, for the rest are the program's.
  const { tokens } = parseArgs({ args: [...args], options: OPTIONS, strict: false, tokens: true });
  const end = tokens.find(({ kind }) => kind !== 'option');
  const { values } = parseArguments('run', args.slice(0, end?.index), OPTIONS);
  if (values.help) return 'help';
  const isCommand = end?.kind === 'option-terminator';
  const [first, ...rest] = end ? args.slice(end.index + (isCommand ? 1 : 0)) : [];
  if (!first) throw new UsageError('expected a program: taskscope run app.js, or taskscope run -- npm test');

  try {
    const settings = readSettings(process.env);
    const {
      timeout,
      mode,
      glue = settings.glue,
      deep = settings.contents.deep,
      strict = settings.strict,
      ...printing
    } = values;
    const { format, output: file, ascii, filter } = settings;
    const age = filter.olderThanMs === undefined ? undefined : `${filter.olderThanMs}ms`;
    const wanted = {
      format,
      output: file,
      ascii,
      grep: filter.grep,
      'older-than': age,
      ...settings.contents,
      ...printing,
    };
    const output = checkOutput(wanted, 2);
    const command: RunOptions['command'] =
      isCommand && !isScript(first) ? [first, ...rest] : [process.execPath, checkScript(first), ...rest];
    if (command.slice(0, 2).some((word) => resolve(word) === output.target)) {
      throw new UsageError(`--output would overwrite the program ${JSON.stringify(wanted.output)}`);
    }
    return {
      timeout: timeout === undefined ? undefined : { ms: parseDuration(timeout, '--timeout'), text: timeout },
      mode: mode === undefined ? settings.tracking.mode : parseMode(mode, '--mode'),
      command,
      nodeOptions: withPreload(ownFile('register/enter.cjs'), process.env.NODE_OPTIONS),
      strict,
      glue,
      contents: { deep, locals: output.locals, all: output.all },
      output,
      hasOutput: wanted.output !== undefined,
    };
  } catch (error) {
    throw error instanceof RangeError ? new UsageError(error.message, { cause: error }) : error;
  }
}

/** After `--`, a script is run by Node unless it can run by itself. */
function isScript(word: string): boolean {
  if (!/\.[cm]?[jt]s$/.test(word)) return false;
  const stats = statSync(word, { throwIfNoEntry: false });
  return stats !== undefined && (!word.includes('/') || (stats.mode & 0o111) === 0);
}

function checkScript(script: string): string {
  const path = resolve(script);
  try {
    // As Node does, this adds an extension, or finds a folder's main file.
    createRequire(import.meta.url).resolve(path);
    return script.startsWith('-') ? path : script;
  } catch {
    const hint = /[./\\]/.test(script) ? '' : `. To run a command, put -- before it: taskscope run -- ${script}`;
    throw new UsageError(`cannot find the script ${JSON.stringify(script)}${hint}`);
  }
}
