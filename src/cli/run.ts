import { constants } from 'node:os';
import { Members } from '../run/supervisor/members.js';
import type { RunOptions } from '../run/supervisor/options.js';
import { Program, type Ending } from '../run/supervisor/program.js';
import { Supervisor } from '../run/supervisor/supervisor.js';
import { showHelp } from './command.js';
import { loadGlue } from './glue-option.js';
import { HELP, readOptions } from './run-options.js';

/** `taskscope run` */
export async function main(args: readonly string[]): Promise<number> {
  const options = readOptions(args);
  if (options === 'help') return showHelp(HELP);
  // A file that can't be loaded is told of now, and not when the program hangs.
  await loadGlue(options.glue, true);
  const { code, signal } = await run(options);
  // An exit by way of the event loop would give SIGUSR2 its default back for a moment, and that is to kill.
  if (signal === null) return process.exit(code ?? 1);
  // A shell leaves its loop only if the command died of the signal. Node ignores SIGPIPE, and SIGUSR1 is its debugger's.
  if (signal !== 'SIGUSR1') process.removeAllListeners(signal).kill(process.pid, signal);
  return process.exit(128 + constants.signals[signal]);
}

async function run(options: RunOptions): Promise<Ending> {
  const members = new Members();
  try {
    const program = await Program.start(options, members.folder.path);
    return await new Supervisor(program, members, options).supervise();
  } finally {
    members.close();
  }
}
