import type { Dump } from '../../model/dump.js';
import { complain } from '../../report/complain.js';
import { nestThreads } from '../../report/nest-threads.js';
import { renderNamed } from '../../report/print.js';
import { endedWell, relevantProcesses } from '../../report/relevance.js';
import { CommandError } from '../command.js';
import { checkOutput, print, printDumps, type Output } from '../output-options.js';

/** Prints the dumps of a run. It is the only writer, so those of several processes never mix. */
export class Reporter {
  hasFindings = false;
  hasFailed = false;
  hasPrinted = false;
  readonly #output: Output;
  readonly #programPid: number;
  /** What the output file holds: the latest dump of each process, and each report of a watchdog. */
  readonly #saved = new Map<number | Dump, Dump>();

  constructor(output: Output, programPid: number) {
    this.#output = output;
    this.#programPid = programPid;
  }

  /** Prints the dumps that have something to say. If none has, prints `otherwise`. */
  report(dumps: readonly Dump[], otherwise?: Dump): void {
    const processes = byProcess(dumps);
    const isFile = typeof this.#output.target === 'string';
    const chosen = this.#output.all
      ? processes
      : relevantProcesses(processes.filter((dump) => isFile || !endedWell(dump)));
    if (chosen.length === 0 && otherwise) chosen.push(otherwise);
    if (chosen.length === 0) return;
    this.hasFindings ||= chosen.some(({ findings }) => findings.length > 0);
    this.hasPrinted = true;
    if (isFile)
      for (const dump of chosen) this.#saved.set(dump.process.reason === 'watchdog' ? dump : dump.process.pid, dump);
    try {
      this.#print(isFile ? [...this.#saved.values()] : chosen, this.#output);
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      this.hasFailed = true;
      complain(error);
      // The program may never hang this way again, so the dump is not given up.
      if (this.#output.target !== 2) this.#print(chosen, checkOutput({ ascii: this.#output.formatOptions.ascii }, 2));
    }
  }

  /** Names the processes, unless the one dump is that of the process that the user started. */
  #print(dumps: readonly Dump[], output: Output): void {
    if (dumps.length > 1 || dumps[0]!.process.pid === this.#programPid) printDumps(dumps, output);
    else print(renderNamed(dumps[0]!, output.format, output.formatOptions), output.target);
  }
}

/** Joins each process's dump with those of its workers that ended earlier. */
function byProcess(dumps: readonly Dump[]): Dump[] {
  const processes = new Map<number, Map<number, Dump>>();
  for (const dump of dumps) {
    const { pid, threadId } = dump.process;
    processes.set(pid, (processes.get(pid) ?? new Map<number, Dump>()).set(threadId, dump));
  }
  return [...processes].toSorted(([a], [b]) => a - b).map(([, threads]) => nestThreads([...threads.values()]));
}
