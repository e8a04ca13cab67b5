import { writeSync } from 'node:fs';
import { isOwnSite } from '../../engine/own-code.js';
import { escapeText } from '../../format/escape.js';
import { formatDuration } from '../../format/quantities.js';
import { now } from '../../host/timers.js';
import { orElse } from '../../model/or-else.js';
import { isRuntimeSite, type Site } from '../../model/site.js';
import { isRunnerFile } from '../../model/test-runners.js';
import { packageInPath } from '../../model/user-code.js';
import { activeTracker } from '../../track/active.js';
import { repeat } from '../../watchdog/repeat.js';
import { nameOfFile } from '../file-name.js';
import type { Reports } from '../report/reports.js';
import { limitOf, stepIdOf, type Step } from '../step.js';
import { mayBeStuck } from './may-be-stuck.js';
import { board, onOverdue, PERIOD_MS, whileExcused } from './monitor.js';

/** The limits that a runner has for a file. */
export interface FileLimits {
  /** That of a test which sets none. Code that blocks outside every test is given as long. */
  readonly limitMs?: number | undefined;
  /** The `now()` at which the runner ends the whole process. */
  readonly fileLimitMs?: number | undefined;
}

interface Watched extends FileLimits {
  readonly path: string | undefined;
  readonly firstId: number;
}

type Ask = (question: (reports: Reports) => string | undefined) => string | undefined;

/** Some runners pass a synchronous test however long it took, so one that is only a little late is left in peace. */
const GRACE_MS = 3000;
/** A report takes a moment, and must be out before the process is ended. */
const FILE_NOTICE_MS = 2000;

/**
 * Tells on stderr of the hangs that no time limit ends. The runner's timer can't fire while synchronous code blocks the
 * loop, so the monitor's thread interrupts that. And nothing limits the loading of a file, or a fixture's clean-up. Those
 * may well be slow, so only a proof is told.
 */
export class HangWatch {
  readonly stop: () => void;
  readonly #file: Watched;
  readonly #ask: Ask;
  /** The steps that the runner waits for, and when the clock of each started. */
  readonly #running = new Map<Step, number>();
  #isLoading = true;
  /** When a step last began or ended. */
  #movedAt = now();
  /** How long after that the next search for a proof is due. */
  #patienceMs = GRACE_MS;
  /** Outside every step: the outermost line of the code that blocks, and when it was first seen. */
  #seen: { readonly site: Site; readonly at: number } | undefined;
  #isBlockTold = false;

  constructor(file: Watched, ask: Ask) {
    this.#file = file;
    this.#ask = ask;
    const stops = [onOverdue((sites) => this.#onBlocked(sites)), repeat(PERIOD_MS, () => this.#onBeat())];
    this.stop = () => stops.forEach((stop) => stop());
    this.#post();
  }

  begin(step: Step): void {
    this.#running.set(step, now());
    this.#isLoading = false;
    this.#move();
  }

  end(step: Step): void {
    if (this.#running.delete(step)) this.#move();
  }

  #move(): void {
    this.#movedAt = now();
    this.#patienceMs = GRACE_MS;
    this.#isBlockTold = false;
    this.#post();
  }

  #post(): void {
    const step = this.#firstDue();
    if (this.#isBlockTold) board.post(Infinity);
    else if (!step) board.post(this.#movedAt + limitOf(this.#file.limitMs) + GRACE_MS);
    // A limit that is only a guess must not be printed.
    else board.post(this.#deadlineOf(step), step.findLimit ? '' : this.#headingOf(step));
  }

  #firstDue(): Step | undefined {
    let first: Step | undefined;
    for (const step of this.#running.keys())
      if (!first || this.#deadlineOf(step) < this.#deadlineOf(first)) first = step;
    return first;
  }

  #deadlineOf(step: Step): number {
    const { fileLimitMs = Infinity } = this.#file;
    const ofFile = Math.max(fileLimitMs - FILE_NOTICE_MS, fileLimitMs / 2);
    return Math.min(this.#running.get(step)! + step.limitMs + GRACE_MS, ofFile);
  }

  #headingOf(step: Step): string {
    const { path, fileLimitMs } = this.#file;
    const [title, file] = [escapeText(step.title, 300), nameOfFile(step.file ?? path)];
    if (this.#deadlineOf(step) < this.#running.get(step)! + step.limitMs)
      return `taskscope: ${file} is about to reach its time limit of ${fileLimitMs} ms, in the ${title}.`;
    const limit = formatDuration(step.limitMs);
    return `taskscope: the ${title} in ${file} has passed its time limit of ${limit}, and the runner can't end it.`;
  }

  #onBeat(): void {
    board.beat();
    this.#seen = undefined;
    if (now() - this.#movedAt < this.#patienceMs) return;
    const steps = [...this.#running.keys()];
    if (steps.some((step) => step.limitMs < Infinity && now() < this.#deadlineOf(step))) return;
    this.#patienceMs = 2 * (now() - this.#movedAt);
    if (steps.some(({ isTold }) => isTold) || !whileExcused(() => mayBeStuck(this.#file.firstId))) return;
    const report = this.#ask((reports) => reports.stuck(steps, this.#isLoading));
    if (report === undefined) return;
    this.#patienceMs = Infinity;
    for (const step of steps) step.isTold = true;
    const what = this.#isLoading ? 'will never finish loading' : 'is stuck';
    tell(
      `taskscope: ${nameOfFile(steps.at(-1)?.file ?? this.#file.path)} ${what}, and no time limit will end it.`,
      report,
    );
  }

  /** Runs on top of the code that blocks, again and again until that is told. */
  #onBlocked(sites: readonly Site[]): void {
    if (this.#isBlockTold || isBeingDebugged()) return;
    const heading = this.#running.size > 0 ? this.#overdueStep() : this.#overdueFile(sites);
    if (heading !== undefined) {
      this.#isBlockTold = true;
      const report = this.#ask((reports) => reports.blocked(sites));
      if (report !== undefined) tell(heading, report);
    }
    this.#post();
  }

  /** Among concurrent tests, it is the limit of the one that blocks which counts. */
  #overdueStep(): string | undefined {
    const id = stepIdOf(activeTracker()?.currentTask() ?? null);
    const own = [...this.#running.keys()].find((step) => step.id === id && step.limitMs < Infinity);
    const step = own ?? this.#firstDue()!;
    step.limitMs = step.findLimit?.() ?? step.limitMs;
    step.findLimit = undefined;
    return now() >= this.#deadlineOf(step) ? this.#headingOf(step) : undefined;
  }

  /** To compile and load many modules blocks for long too. So one line of the user's must be seen to take all the time. */
  #overdueFile(sites: readonly Site[]): string | undefined {
    const site = outermostOwnLine(sites);
    if (site !== this.#seen?.site) this.#seen = site && { site, at: now() };
    const ms = this.#seen ? now() - this.#seen.at : 0;
    if (ms < Math.max(limitOf(this.#file.limitMs), GRACE_MS)) return undefined;
    const where = this.#isLoading ? 'while it loads' : 'outside every test';
    return `taskscope: ${nameOfFile(this.#file.path)} is blocked ${where}, and no time limit will end it.`;
  }
}

/** The outermost of the user's calls since the last one of a module loader or the runner. */
function outermostOwnLine(sites: readonly Site[]): Site | undefined {
  const end = sites.findIndex(({ script }) => isRunnerFile(script) || script?.startsWith('node:internal/modules/'));
  const isUsers = (site: Site): boolean => !isRuntimeSite(site) && !isOwnSite(site) && !packageInPath(site.script!);
  return sites.slice(0, end < 0 ? undefined : end).findLast(isUsers);
}

/** A breakpoint holds the loop too. */
function isBeingDebugged(): boolean {
  return orElse(() => process.getBuiltinModule('node:inspector').url() !== undefined, false);
}

/** At once, since the loop may never turn again. */
function tell(heading: string, report: string): void {
  orElse(() => writeSync(2, `${heading}\n\n${report}\n\n`), undefined);
}
