import { constants } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { notesOnChildren } from '../attach/children.js';
import { MAX_PAUSE_MS } from '../attach/cost.js';
import { dumpProcess } from '../attach/dump-process.js';
import { NotNodeError } from '../attach/os/target.js';
import { formatDuration } from '../format/quantities.js';
import { CommandError, UsageError } from '../host/command-error.js';
import { parseArguments } from './arguments.js';
import { showHelp } from './command.js';
import { GLUE_HELP, GLUE_OPTION, loadGlue } from './glue-option.js';
import { checkOutput, OUTPUT_HELP, OUTPUT_OPTIONS, printDumps } from './output-options.js';

const HELP = `Usage: taskscope attach PID [options]

Dumps a Node process that is already running, workers included. It needs no preload and no restart.
The process stands still while its heap is read, unless it has the tracker loaded.

  --force             go on when the pause may be over ${formatDuration(MAX_PAUSE_MS)}, memory may run short,
                      or the inspector listens beyond loopback
  --deep              read the heap even when the process has the tracker loaded
${GLUE_HELP}
${OUTPUT_HELP}
`;

const OPTIONS = {
  ...OUTPUT_OPTIONS,
  ...GLUE_OPTION,
  force: { type: 'boolean' },
  deep: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const MAX_PID = 2 ** 31 - 1;

export async function main(args: readonly string[]): Promise<number> {
  const { values, positionals } = parseArguments('attach', args, OPTIONS);
  if (values.help) return showHelp(HELP);
  const pid = pidIn(positionals);
  const output = checkOutput(values);
  await loadGlue(values.glue);
  // We share the machine with a process that needs memory for its snapshot, so our young generation stays small.
  setFlagsFromString('--semi-space-growth-factor=1');
  const status = new StatusLine();
  const interruption = new AbortController();
  const interrupt = (name: (typeof SIGNALS)[number]): void => {
    // A second signal ends us at once, and the process is then put back by the clean-up program.
    stopListening();
    status.show('interrupted; waiting for the process to run again');
    interruption.abort(name);
  };
  const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, interrupt));
  for (const name of SIGNALS) process.on(name, interrupt);

  const { signal } = interruption;
  const { deep, locals, all, force = false } = values;
  const report = (text: string): void => status.show(text);
  try {
    const dump = await dumpProcess(pid, { deep, locals, all, force, signal, report }).finally(() => status.show(''));
    const notes = [...(dump.notes ?? []), ...notesOnChildren(pid)];
    printDumps([notes.length > 0 ? { ...dump, notes } : dump], output);
    return 0;
  } catch (error) {
    if (signal.aborted) return 128 + constants.signals[signal.reason as NodeJS.Signals];
    if (error instanceof NotNodeError) error.message = [error.message, ...notesOnChildren(pid)].join('\n');
    if (error instanceof CommandError) throw error;
    throw new CommandError(`could not dump process ${pid}: ${(error as Error).message}`);
  } finally {
    stopListening();
  }
}

function pidIn(words: readonly string[]): number {
  const [word = ''] = words;
  // To the system, 0 and the negative numbers mean whole groups of processes.
  if (words.length === 1 && /^[1-9]\d*$/.test(word) && Number(word) <= MAX_PID) return Number(word);
  const got = words.length === 0 ? 'none' : words.map((each) => JSON.stringify(each)).join(' ');
  throw new UsageError(`attach expects the PID of one Node process, got ${got}`);
}

/** One line of progress that is written over, and only on a terminal. */
class StatusLine {
  #text = '';

  show(text: string): void {
    const { stderr } = process;
    if (!stderr.isTTY || process.env['TERM'] === 'dumb' || text === this.#text) return;
    this.#text = text;
    stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}`);
  }
}
