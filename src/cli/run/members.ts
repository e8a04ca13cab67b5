import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Dump } from '../../model/dump.js';
import type { DumpRequest } from '../../model/options.js';
import { blankDump } from '../../report/blank-dump.js';
import { isAlive, RUN, RunFolder, type Member } from '../../report/run/folder.js';
import { pause } from '../../report/waiting.js';
import { CommandError } from '../command.js';

const POLL_MS = 20;
/** How long a process may take to hear a question. Its thread for that may still be starting. */
const HEARING_MS = 5000;
/** How long to wait for a first member: a Node process that is still starting, or that prints its own dump. */
const JOINING_MS = 1500;

/** The Node processes of a run, as seen through its folder. */
export class Members {
  readonly folder: RunFolder;
  /** Those that heard the last question, and so were alive a moment ago. */
  present: number[] = [];
  #round = 0;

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

  /** The dumps that members have sent by themselves since the last call. */
  takeReports(): Dump[] {
    const dumps = this.folder.keys('report').flatMap((key) => this.folder.take('report', key) ?? []);
    return dumps.toSorted((a, b) => a.process.takenAt.localeCompare(b.process.takenAt));
  }

  /** One dump from each live member. Once `giveUp` is aborted, it returns those that it has. */
  async ask(request: DumpRequest, giveUp: AbortSignal): Promise<Dump[]> {
    const round = ++this.#round;
    this.present = [];
    this.folder.write('question', RUN, { round, request });
    for (let waited = 0; this.list().length === 0 && waited < JOINING_MS && !giveUp.aborted; waited += POLL_MS) {
      await pause(POLL_MS);
    }
    const dumps = await Promise.all(this.list().map((member) => this.#answerOf(member, round, request, giveUp)));
    this.folder.take('question', RUN);
    return dumps.filter((dump) => dump !== undefined);
  }

  close(): void {
    rmSync(this.folder.path, { recursive: true, force: true, maxRetries: 3 });
  }

  async #answerOf(
    member: Member,
    round: number,
    { reason }: DumpRequest,
    giveUp: AbortSignal,
  ): Promise<Dump | undefined> {
    const { folder } = this;
    const key = `${member.pid}-${round}`;
    const without = (cause: string): Dump =>
      blankDump({ ...member, reason }, `The process's tasks are unknown: ${cause}`);
    for (let waited = 0; ; waited += POLL_MS) {
      const dump = folder.take('answer', key);
      if (dump) {
        this.present.push(member.pid);
        return {
          ...dump,
          process: {
            ...dump.process,
            script: dump.process.script ?? member.script,
            cwd: dump.process.cwd ?? member.cwd,
          },
        };
      }
      if (folder.has('left', member.pid) || !isAlive(member.pid)) return undefined;
      if (giveUp.aborted) return without('a signal cut its dump short.');
      if (waited > HEARING_MS && !folder.has('heard', key)) {
        return without('it did not answer. It is stopped, or its event loop is blocked and it may not start a thread.');
      }
      await pause(POLL_MS);
    }
  }
}
