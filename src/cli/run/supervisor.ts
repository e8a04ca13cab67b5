import { isatty } from 'node:tty';
import type { Dump } from '../../model/dump.js';
import type { Reason } from '../../model/options.js';
import { blankDump, unknownDump } from '../../report/blank-dump.js';
import { complain } from '../../report/complain.js';
import { strictCode } from '../../report/outlet.js';
import { print } from '../output-options.js';
import type { Members } from './members.js';
import type { RunOptions } from './options.js';
import type { Ending, Program } from './program.js';
import { Reporter } from './reporter.js';
import { passSignals } from './signals.js';

const POLL_MS = 100;
const HINT_MS = 1000;
const TIMED_OUT = 124;

/** Decides when a running program is dumped, and how the run ends. */
export class Supervisor {
  readonly #program: Program;
  readonly #members: Members;
  readonly #options: RunOptions;
  readonly #reporter: Reporter;
  /** The dumps of threads that have ended. They wait for the next report, so that output does not bury them. */
  #held: Dump[] = [];
  /** One dump is taken at a time. */
  #queue: Promise<void> = Promise.resolve();
  #giveUp = new AbortController();
  #interrupt: 'none' | 'dumping' | 'passed' | 'blocked' = 'none';
  #isTimedOut = false;
  #isTerminated = false;

  constructor(program: Program, members: Members, options: RunOptions) {
    this.#program = program;
    this.#members = members;
    this.#options = options;
    this.#reporter = new Reporter(options.output, program.pid);
  }

  /** Waits for the program's end, and returns the way that `taskscope run` is to end. */
  async supervise(): Promise<Ending> {
    const { timeout, strict } = this.#options;
    const stopPassing = passSignals(this.#program, {
      SIGINT: () => this.#onInterrupt(),
      SIGUSR2: () => this.#enqueue(() => this.#dump('signal')),
      SIGTERM: () => this.#onTerminate(),
    });
    const poller = setInterval(() => this.#collect(), POLL_MS);
    const timer = timeout && setTimeout(() => this.#enqueue(() => this.#timeOut(timeout.text)), timeout.ms);
    const ending = await this.#program.ended;
    clearTimeout(timer);
    clearInterval(poller);
    await this.#queue;
    // The signal may have been meant for our whole group, which the program's children would have been in.
    if (this.#isTerminated) this.#program.signalGroup('SIGTERM');
    this.#reportEnd(ending);
    stopPassing();

    if (this.#isTimedOut) return { code: TIMED_OUT, signal: null };
    const hasFault = this.#reporter.hasFailed || (strict && this.#reporter.hasFindings);
    return hasFault && ending.code !== null ? { code: strictCode(ending.code), signal: null } : ending;
  }

  #enqueue(step: () => Promise<unknown>): void {
    this.#queue = this.#queue.then(step).then(() => {}, complain);
  }

  async #timeOut(duration: string): Promise<void> {
    this.#isTimedOut = true;
    try {
      await this.#dump('timeout', `timed out after ${duration}`);
    } finally {
      await this.#program.end(this.#members.present());
    }
  }

  #onInterrupt(): void {
    if (this.#interrupt === 'dumping' || this.#isTimedOut) return this.#giveUp.abort();
    // The terminal has echoed ^C.
    if (isatty(2)) print('\n', 2);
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
      if (isBlocked && !wasBlocked) setTimeout(complain, HINT_MS, 'press Ctrl-C again to kill the program').unref();
    });
  }

  #onTerminate(): void {
    this.#isTerminated = true;
    this.#giveUp.abort();
    this.#program.signal('SIGTERM');
  }

  async #dump(reason: Reason, heading?: string): Promise<Dump[]> {
    this.#giveUp = new AbortController();
    const dumps = await this.#members.ask({ ...this.#options.contents, reason }, this.#giveUp.signal);
    this.#collect();
    const { format, target } = this.#options.output;
    if (heading && (target !== 2 || format === 'tree' || format === 'flat')) complain(heading);
    // A program that ended before it could answer must not have its last dump followed, or replaced, by a blank one.
    const otherwise = dumps[0] ?? (this.#reporter.hasPrinted ? undefined : this.#blank(reason));
    this.#reporter.report([...this.#held.splice(0), ...dumps], otherwise);
    return dumps;
  }

  #collect(): void {
    for (const dump of this.#members.takeReports()) {
      const { reason } = dump.process;
      if (reason === 'exit' || reason === 'drained') this.#held.push(dump);
      else this.#reporter.report([dump], dump);
    }
  }

  #reportEnd({ signal }: Ending): void {
    if (this.#isTimedOut) return;
    this.#collect();
    // What a handler for Ctrl-C cuts short has just been shown.
    const dumps = this.#held.filter(({ process }) => this.#interrupt === 'none' || process.reason !== 'exit');
    const isOwed = this.#options.hasOutput && !this.#reporter.hasPrinted;
    this.#reporter.report(dumps, isOwed ? this.#blank('exit', signal) : undefined);
  }

  /** The dump of a run in which no process had anything to say. */
  #blank(reason: Reason, signal: NodeJS.Signals | null = null): Dump {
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
