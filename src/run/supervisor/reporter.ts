import { statSync } from 'node:fs';
import { render } from '../../format/render.js';
import { complaintOf } from '../../host/complain.js';
import type { Dump } from '../../model/dump.js';
import { isHint } from '../../model/finding.js';
import { orElse } from '../../model/or-else.js';
import { announcementOf } from '../../output/announce.js';
import { wantsColor } from '../../output/color.js';
import { WorkflowStep } from '../../output/github/workflow-step.js';
import type { Output } from '../../output/output.js';
import { OutputError } from '../../output/output-error.js';
import { renderNamed } from '../../output/print.js';
import { endedWell, relevantProcesses } from '../../output/relevance.js';
import { WriteQueue } from '../../output/write-queue.js';
import { hasFailed } from '../../threads/blank-dump.js';
import { nestThreads } from '../../threads/nest-threads.js';

const STDERR = 2;

/** Prints the dumps of a run. It is the only writer, so those of several processes never mix. */
export class Reporter {
  failsStrict = false;
  hasFailed = false;
  hasPrinted = false;
  readonly #output: Output;
  readonly #programPid: number;
  readonly #step: WorkflowStep | undefined;
  readonly #queue = new WriteQueue();
  /** What the output file holds: the latest dump of each process, and each report of a watchdog. */
  readonly #saved = new Map<number | Dump, Dump>();

  constructor(output: Output, programPid: number) {
    this.#output = output;
    this.#programPid = programPid;
    this.#step = WorkflowStep.find(output);
  }

  /** Prints the dumps that have something to say. If none has, prints `otherwise`. */
  report(dumps: readonly Dump[], otherwise?: Dump): void {
    const processes = byProcess(dumps);
    const { target, all } = this.#output;
    const isFile = typeof target === 'string';
    const chosen = all ? processes : relevantProcesses(processes.filter((dump) => isFile || !endedWell(dump)));
    if (chosen.length === 0 && otherwise) chosen.push(otherwise);
    if (chosen.length === 0) return;
    this.failsStrict ||= chosen.some(({ findings }) => !findings.every(isHint));
    this.hasPrinted = true;
    if (isFile) this.#save(chosen, target);
    else this.#print(chosen, this.#output, chosen);
    this.#tellWorkflow(chosen);
  }

  /** Says one line on stderr, in its place among the dumps. */
  say(problem: unknown): void {
    this.#queue.send({ target: STDERR, contents: complaintOf(problem), onFailure: () => {} });
  }

  /** Settles when all that was reported has been written. */
  written(): Promise<void> {
    return this.#queue.emptied();
  }

  /** Stops waiting for the reader of the output, and prints what it has not read on stderr. */
  giveUp(): void {
    const { target } = this.#output;
    if (target !== STDERR) this.#queue.giveUp(target, new OutputError('nothing reads the output'));
  }

  #save(chosen: readonly Dump[], target: string): void {
    const keepsFile = chosen.every(hasFailed) && hasContents(target);
    const refused = chosen.filter((dump) => keepsFile || (hasFailed(dump) && this.#saved.has(keyOf(dump))));
    for (const dump of chosen) if (!refused.includes(dump)) this.#saved.set(keyOf(dump), dump);
    if (refused.length < chosen.length) this.#print([...this.#saved.values()], this.#output, chosen);
    if (refused.length === 0) return;
    this.say(`this dump failed, so ${target} keeps the one from before`);
    this.#printOnStderr(refused);
  }

  /** Under GitHub Actions, the findings are annotations too, and the tree is in the step's summary. */
  #tellWorkflow(dumps: readonly Dump[]): void {
    if (!this.#step) return;
    const contents = this.#step.annotate(dumps);
    if (contents) this.#queue.send({ target: STDERR, contents, onFailure: () => {} });
    try {
      this.#step.summarize(dumps);
    } catch (error) {
      // The dump itself is out, so this fails no run.
      this.say(error);
    }
  }

  /** Names the processes, unless the one dump is that of the process that the user started. */
  #print(dumps: readonly Dump[], { format, formatOptions, target }: Output, news: readonly Dump[]): void {
    const isNamed = dumps.length === 1 && dumps[0]!.process.pid !== this.#programPid;
    const contents = isNamed ? renderNamed(dumps[0]!, format, formatOptions) : render(dumps, format, formatOptions);
    const onFailure = (error: OutputError): void => {
      this.hasFailed = true;
      this.say(error);
      // The program may never hang this way again, so the dump is not given up.
      if (target !== STDERR) this.#printOnStderr(news);
    };
    const onSuccess = (): void => {
      const announcement = announcementOf(target);
      if (announcement) this.#queue.send({ target: STDERR, contents: announcement, onFailure: () => {} });
    };
    this.#queue.send({ target, contents, onSuccess, onFailure });
  }

  #printOnStderr(dumps: readonly Dump[]): void {
    const formatOptions = { ascii: this.#output.formatOptions.ascii, color: wantsColor(STDERR) };
    this.#print(dumps, { ...this.#output, format: 'tree', target: STDERR, formatOptions }, dumps);
  }
}

function keyOf(dump: Dump): number | Dump {
  return dump.process.reason === 'watchdog' ? dump : dump.process.pid;
}

function hasContents(path: string): boolean {
  const stats = orElse(() => statSync(path), undefined);
  return stats !== undefined && stats.isFile() && stats.size > 0;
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
