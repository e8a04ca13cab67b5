import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { CommandError } from '../../host/command-error.js';
import { pause } from '../../host/delays.js';
import { descendantsOf, isAlive, send } from '../../host/processes.js';
import type { Dump } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';
import type { DumpRequest } from '../../model/options.js';
import { isSilent, unknownDump } from '../../threads/blank-dump.js';
import { RUN, RunFolder, type Member, type Question } from '../folder.js';

const MAX_REMOVALS = 5;
const POLL_MS = 20;
/** How long a process may take to hear a question. Its thread for that may still be starting. */
const HEARING_MS = 5000;
const LEAVING_MS = 500;
/** How long a main thread may take to come back from native code and dump, once its children have been ended. */
const RELEASE_MS = 5000;
/** Longer than a member itself waits for a thread. */
const ANSWER_MS = 11 * 60_000;

/** The Node processes of a run, as seen through its folder. */
export class Members {
  readonly folder: RunFolder;
  #round = 0;
  #dumpRound = 0;

  constructor() {
    try {
      this.folder = new RunFolder(mkdtempSync(join(resolve(tmpdir()), 'taskscope-')));
    } catch (cause) {
      throw new CommandError(`cannot make a folder in ${tmpdir()}; set TMPDIR to one that can be written`, { cause });
    }
    this.folder.write('owner', RUN, process.pid);
  }

  /** Every Node process that has started, whether or not it has ended. */
  list(): Member[] {
    return this.folder.keys('member').flatMap((pid) => this.folder.read('member', pid) ?? []);
  }

  /** Those that heard the latest dump's question. An id that is only on file may be another process's by now. */
  present(): number[] {
    const heard = this.folder.keys('heard').map((key) => key.split('-').map(Number) as [number, number]);
    return heard
      .filter(([pid, round]) => round === this.#dumpRound && !this.folder.has('left', pid))
      .map(([pid]) => pid);
  }

  /** The dumps that members have sent by themselves since the last call. */
  takeReports(): Dump[] {
    const dumps = this.folder.keys('report').flatMap((key) => this.folder.take('report', key) ?? []);
    return dumps.toSorted((a, b) => a.process.takenAt.localeCompare(b.process.takenAt));
  }

  /** One dump from each live member. Once `giveUp` is aborted, it waits for no more. */
  async ask(request: DumpRequest, giveUp: AbortSignal): Promise<Dump[]> {
    const question = { round: (this.#dumpRound = ++this.#round), request };
    this.folder.write('question', RUN, question);
    // With no member, a Node process may still be starting, or be printing its own dump.
    await until(() => this.list().length > 0 || giveUp.aborted, HEARING_MS);
    const answers = await Promise.all(this.list().map((member) => this.#answerOf(member, question, giveUp)));
    const dumps = answers.filter((dump) => dump !== undefined);
    const known = request.reason === 'timeout' ? await this.#release(dumps, request, giveUp) : dumps;
    this.folder.take('question', RUN);
    return known;
  }

  /** A process that outlives the run may write there meanwhile. Node's own retries do not list the folder again. */
  close(): void {
    const remove = (): boolean => (rmSync(this.folder.path, { recursive: true, force: true }), true);
    for (let tries = 1; !orElse(remove, false) && tries < MAX_REMOVALS; tries++);
  }

  async #answerOf(member: Member, { round, request }: Question, giveUp: AbortSignal): Promise<Dump | undefined> {
    const { folder } = this;
    const { pid, script, cwd } = member;
    const key = `${pid}-${round}`;
    if (!isAlive(pid)) return undefined;
    const isOver = (): boolean => folder.has('answer', key) || !isAlive(pid) || giveUp.aborted;
    // One that has begun to exit may be stuck in a later listener, but its id may also be another process's by now.
    await until(() => isOver() || folder.has('heard', key), folder.has('left', pid) ? LEAVING_MS : HEARING_MS);
    await until(() => isOver() || !folder.has('heard', key), ANSWER_MS);

    const dump = folder.take('answer', key);
    if (dump) return { ...dump, process: { script, cwd, ...dump.process } };
    // One that exits has sent a dump of its own, if it left tasks.
    if (folder.has('left', pid)) return undefined;
    if (!isAlive(pid)) return unknownDump({ ...member, reason: request.reason }, 'it was killed during the dump');
    const cause = giveUp.aborted
      ? 'a signal cut its dump short'
      : `it did not answer. It may be stopped, blocked under the permission model, or unable to write to ${tmpdir()}`;
    return unknownDump({ ...member, reason: request.reason }, cause);
  }

  /** Finds the line of a process that is held in `execSync`, by ending its children a moment before it is ended. */
  async #release(dumps: readonly Dump[], request: DumpRequest, giveUp: AbortSignal): Promise<Dump[]> {
    const { folder } = this;
    const silent = dumps.filter(isSilent).map(({ process }) => process.pid);
    const blockedPids = silent.filter((pid) => descendantsOf([pid]).length > 0);
    const round = ++this.#round;
    const allHave = (kind: 'heard' | 'answer') => (): boolean =>
      giveUp.aborted || blockedPids.every((pid) => folder.has(kind, `${pid}-${round}`) || !isAlive(pid));
    folder.write('question', RUN, { round, request, blockedPids });
    if (await until(allHave('heard'), HEARING_MS)) {
      for (const pid of descendantsOf(blockedPids)) send(pid, 'SIGTERM');
      await until(allHave('answer'), RELEASE_MS);
    }
    return dumps.map((dump) => folder.take('answer', `${dump.process.pid}-${round}`) ?? dump);
  }
}

/** Returns whether the condition came true within about `ms`. */
async function until(condition: () => boolean, ms: number): Promise<boolean> {
  for (let waited = 0; !condition(); waited += POLL_MS) {
    if (waited >= ms) return false;
    await pause(POLL_MS);
  }
  return true;
}
