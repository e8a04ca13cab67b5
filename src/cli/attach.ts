import { notesOnChildren } from '../attach/children.js';
import { withSubprocesses } from '../attach/choose.js';
import { MAX_PAUSE_MS } from '../attach/cost.js';
import { dumpProcess, WAYS, type AttachOptions } from '../attach/dump-process.js';
import { NotNodeError } from '../attach/os/target.js';
import { formatDuration } from '../format/quantities.js';
import { CommandError, UsageError } from '../host/command-error.js';
import { complain } from '../host/complain.js';
import type { Dump } from '../model/dump.js';
import { unknownDump } from '../threads/blank-dump.js';
import { parseArguments } from './arguments.js';
import { showHelp } from './command.js';
import { GLUE_HELP, GLUE_OPTION, loadGlue } from './glue-option.js';
import { exitCodeOf, whileInterruptible } from './interruption.js';
import { checkOutput, OUTPUT_HELP, OUTPUT_OPTIONS, printDumps } from './output-options.js';
import { StatusLine } from './status-line.js';
import { pidsIn, PORT_HELP, PORT_OPTION } from './target-options.js';

const HELP = `Usage: taskscope attach PID [options]

Dumps a Node process that is already running, workers included. It needs no preload and no restart.
On Linux it reads the process's memory, which does not disturb it. With no PID, it lists the Node processes.

${PORT_HELP}
  --subprocesses      also dump every Node process below it; PID may then be that of npm or a shell
  --via WAY           memory, or inspector, which pauses the process while its heap is read
  --force             go on when the pause may be over ${formatDuration(MAX_PAUSE_MS)}, memory may run short,
                      or the inspector listens beyond loopback
  --deep              read the heap even when the process has the tracker loaded
${GLUE_HELP}
${OUTPUT_HELP}
`;

const OPTIONS = {
  ...OUTPUT_OPTIONS,
  ...GLUE_OPTION,
  ...PORT_OPTION,
  subprocesses: { type: 'boolean' },
  via: { type: 'string' },
  force: { type: 'boolean' },
  deep: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

export async function main(args: readonly string[]): Promise<number> {
  const { values, positionals } = parseArguments('attach', args, OPTIONS);
  if (values.help) return showHelp(HELP);
  const { deep, locals, all, subprocesses, force = false } = values;
  const via = wayIn(values);
  const output = checkOutput(values);
  const named = await pidsIn('attach', positionals, values.port);
  const pids = subprocesses ? withSubprocesses(named) : named;
  await loadGlue(values.glue);
  const status = new StatusLine();
  const report = (text: string): void => status.show(text);
  const warn = (line: string): void => (report(''), complain(line));
  return whileInterruptible(async (signal) => {
    signal.addEventListener('abort', () => report('interrupted; waiting for the process to run again'));
    try {
      const dumps = await dumpEach(pids, { deep, locals, all, via, force, signal, report, warn }).finally(() =>
        report(''),
      );
      printDumps(subprocesses ? dumps : dumps.map(withChildren), output);
      return 0;
    } catch (error) {
      if (signal.aborted) return exitCodeOf(signal);
      if (error instanceof NotNodeError) error.message = [error.message, ...notesOnChildren(pids[0]!)].join('\n');
      if (error instanceof CommandError) throw error;
      throw new CommandError(`could not dump process ${pids.join(', ')}: ${(error as Error).message}`);
    }
  });
}

/** Of several processes, one that can't be read costs only its own part. */
async function dumpEach(pids: readonly number[], options: AttachOptions): Promise<Dump[]> {
  const dumps: Dump[] = [];
  let failures = 0;
  for (const pid of pids) {
    const unread = (error: unknown): Dump => {
      if (++failures === pids.length || !(error instanceof CommandError)) throw error;
      return unknownDump({ pid, node: 'unknown', reason: 'attach' }, error.message);
    };
    dumps.push(await dumpProcess(pid, options).catch(unread));
  }
  return dumps;
}

function withChildren(dump: Dump): Dump {
  const notes = [...(dump.notes ?? []), ...notesOnChildren(dump.process.pid)];
  return notes.length > 0 ? { ...dump, notes } : dump;
}

function wayIn({ via, locals }: { via?: string; locals?: boolean }): AttachOptions['via'] {
  const way = WAYS.find((each) => each === via);
  if (via !== way) throw new UsageError(`--via must be ${WAYS.join(' or ')}, not ${JSON.stringify(via)}`);
  if (way === 'memory' && locals)
    throw new UsageError('--locals needs --via inspector: memory has no names for local variables');
  return way;
}
