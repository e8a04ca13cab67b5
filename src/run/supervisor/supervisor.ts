import { once } from 'node:events';
import { isatty } from 'node:tty';
import { LATE, within } from '../../host/delays.js';
import type { Dump } from '../../model/dump.js';
import type { Reason } from '../../model/options.js';
import { strictCode } from '../../output/outlet.js';
import { writeOutput } from '../../output/write-output.js';
import { blankDump, hasFailed, unknownDump } from '../../threads/blank-dump.js';
import type { Members } from './members.js';
import type { RunOptions } from './options.js';
import type { Ending, Program } from './program.js';
import { Reporter } from './reporter.js';
import { passSignals } from './signals.js';

const POLL_MS = 100;
const HINT_MS = 1000;
/** How long the reader of the output may hold up what follows a dump. */
const READER_MS = 1000;
const TIMED_OUT = 124;
const HOW_TO_ASK = `for a dump, press Ctrl-C${process.platform === 'win32' ? '' : `, or keep it running with: kill -USR2 ${process.pid}`}`;

/** Decides when a running program is dumped, and how the run ends. */
export class Supervisor {
  readonly #program: Program;
  readonly #members: Members;
  readonly #options: RunOptions;
  readonly #reporter: Reporter;
  /** The dumps of threads that have ended. They wait for the next report, so that output does not bury them. */
  #unreported: Dump[] = [];
  /** One dump is taken at a time. */
  #queue: Promise<void> = Promise.resolve();
  #giveUp = new AbortController();
  #interrupt: 'none' | 'dumping' | 'passed' | 'blocked' = 'none';
  #isTimedOut = false;
  #isTerminated = false;
  #isDumpDue = false;
  #ending: Ending | undefined;
  /** Aborted, with the signal as its reason, once the user wants no more waiting for the reader of the output. */
  readonly #stop = new AbortController();

  constructor(program: Program, members: Members, options: RunOptions) {
    this.#program = program;
    this.#members = members;
    this.#options = options;
    this.#reporter = new Reporter(options.output, program.pid);
  }

  /** Waits for the program's end, and returns the way that `taskscope run` is to end. */
  async supervise(): Promise<Ending> {
    const { timeout, strict } = this.#options;
    passSignals(this.#program, {
      SIGINT: () => this.#onInterrupt(),
      SIGUSR2: () => this.#onDumpSignal(),
      SIGTERM: () => this.#onTerminate(),
    });
    if (isatty(2)) this.#reporter.say(HOW_TO_ASK);
    const poller = setInterval(() => this.#collect(), POLL_MS);
    const timer = timeout && setTimeout(() => this.#enqueue(() => this.#timeOut(timeout.text)), timeout.ms);
    const ending = (this.#ending = await this.#program.ended);
    clearTimeout(timer);
    clearInterval(poller);
    await this.#queue;
    // The signal may have been meant for our whole group, which the program's children would have been in.
    if (this.#isTerminated) this.#program.signalGroup('SIGTERM');
    this.#reportEnd();
    const signal = await this.#finishWriting();
    if (signal) return { code: null, signal };

    if (this.#isTimedOut) return { code: TIMED_OUT, signal: null };
    const hasFault = this.#reporter.hasFailed || (strict && this.#reporter.failsStrict);
    return hasFault && ending.code !== null ? { code: strictCode(ending.code), signal: null } : ending;
  }

  /** Waits for the reader of the output, unless the user has asked for the end. Returns the signal that asked. */
  async #finishWriting(): Promise<NodeJS.Signals | undefined> {
    const reporter = this.#reporter;
    if ((await within(READER_MS, reporter.written())) !== LATE) return undefined;
    const { signal } = this.#stop;
    const isPath = typeof this.#options.output.target === 'string';
    if (isPath && !signal.aborted) reporter.say('waiting for a reader of the output; Ctrl-C gives that up');
    if (!signal.aborted) await Promise.race([reporter.written(), once(signal, 'abort')]);
    if (!signal.aborted) return undefined;
    reporter.giveUp();
    await within(READER_MS, reporter.written());
    return signal.reason as NodeJS.Signals;
  }

  #enqueue(step: () => Promise<unknown>): void {
    if (this.#ending) return;
    this.#queue = this.#queue.then(step).then(
      () => {},
      (error: unknown) => this.#reporter.say(error),
    );
  }

  /** Signals that come during a dump are answered by one more. */
  #onDumpSignal(): void {
    if (this.#isDumpDue) return;
    this.#isDumpDue = true;
    this.#enqueue(async () => {
      this.#isDumpDue = false;
      if (!this.#ending) await this.#dump('signal');
    });
  }

  async #timeOut(duration: string): Promise<void> {
    // It may have ended while an earlier dump was being taken.
    if (this.#ending) return;
    this.#isTimedOut = true;
    try {
      await this.#dump('timeout', `timed out after ${duration}`);
    } finally {
      await this.#program.end(this.#members.present());
    }
  }

  #onInterrupt(): void {
    const givesUp = this.#interrupt === 'dumping' || this.#isTimedOut || this.#ending !== undefined;
    // A pager may take its time over the dump that Ctrl-C asks for, but a FIFO may have no reader at all.
    if (givesUp || typeof this.#options.output.target === 'string') this.#stop.abort('SIGINT');
    if (givesUp) return this.#giveUp.abort();
    // The terminal has echoed ^C.
    if (isatty(2)) writeOutput(2, '\n');
    const wasBlocked = this.#interrupt === 'blocked';
    this.#interrupt = 'dumping';
    this.#enqueue(async () => {
      let isBlocked = false;
      try {
        isBlocked = (await this.#dump('interrupt')).some(isMainThreadBlocked);
      } finally {
        this.#interrupt = isBlocked ? 'blocked' : 'passed';
        // A blocked program that has a listener for SIGINT never gets to run it.
        this.#program.signalGroup(wasBlocked && isBlocked ? 'SIGKILL' : 'SIGINT');
      }
      if (isBlocked && !wasBlocked)
        setTimeout(() => this.#reporter.say('press Ctrl-C again to kill the program'), HINT_MS).unref();
    });
  }

  #onTerminate(): void {
    this.#isTerminated = true;
    this.#stop.abort('SIGTERM');
    this.#giveUp.abort();
    this.#program.signal('SIGTERM');
  }

  async #dump(reason: Reason, heading?: string): Promise<Dump[]> {
    this.#giveUp = new AbortController();
    const answers = await this.#members.ask({ ...this.#options.contents, reason }, this.#giveUp.signal);
    // That the program is dying of the Ctrl-C just before is no news.
    const dumps =
      reason === 'signal' && this.#interrupt === 'passed' ? answers.filter((dump) => !hasFailed(dump)) : answers;
    this.#collect();
    const { format, target } = this.#options.output;
    if (heading && (target !== 2 || format === 'tree' || format === 'flat')) this.#reporter.say(heading);
    // A program that ended before it could answer must not have its last dump followed, or replaced, by a blank one.
    const otherwise = dumps[0] ?? (this.#reporter.hasPrinted ? undefined : this.#blank(reason));
    this.#reporter.report([...this.#unreported.splice(0), ...dumps], otherwise);
    // The dump comes before what the program prints as it ends, unless its reader is slow.
    await within(READER_MS, this.#reporter.written());
    return dumps;
  }

  #collect(): void {
    for (const dump of this.#members.takeReports()) {
      const { reason } = dump.process;
      if (reason === 'exit' || reason === 'drained') this.#unreported.push(dump);
      else this.#reporter.report([dump], dump);
    }
  }

  #reportEnd(): void {
    if (this.#isTimedOut) return;
    this.#collect();
    // What a handler for Ctrl-C cuts short has just been shown.
    const dumps = this.#unreported.filter(({ process }) => this.#interrupt === 'none' || process.reason !== 'exit');
    const isOwed = this.#options.hasOutput && !this.#reporter.hasPrinted;
    this.#reporter.report(dumps, isOwed ? this.#blank('exit') : undefined);
  }

  /** The dump of a run in which no process had anything to say. */
  #blank(reason: Reason): Dump {
    const signal = this.#ending?.signal;
    const { pid } = this.#program;
    const members = this.#members.list();
    const about = { pid, ...members.find((member) => member.pid === pid), reason };
    if (signal) return unknownDump(about, `it was ended by ${signal}`);
    return members.length > 0
      ? blankDump(about)
      : unknownDump(about, 'no Node process of the command reported to taskscope');
  }
}

function isMainThreadBlocked({ findings, stacks }: Dump): boolean {
  const ids = findings.filter(({ kind }) => kind === 'blocked').map(({ stackIds }) => stackIds[0]);
  return stacks.some(({ id, threadId }) => threadId === undefined && ids.includes(id));
}
