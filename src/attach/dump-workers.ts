import { LATE } from '../host/delays.js';
import type { Dump } from '../model/dump.js';
import { unknownDump } from '../threads/blank-dump.js';
import type { Channel } from '../threads/channel.js';
import { silentWorkerDump } from '../threads/silence.js';
import { leaveAll, workersOf, type WorkerThread } from '../threads/workers.js';
import { whileExitIsDelayed } from './delay-exit.js';
import type { Thread } from './dump-thread.js';
import { shareBuiltins } from './evaluation.js';
import type { Target } from './os/target.js';
import { threadInfoOf, type ThreadInfo } from './thread-info.js';
import { answerOrTimeout } from './timeout.js';

/** Makes a thread's dump, once the process has been let go. */
export type Maker = () => Dump;

/** The reading of a process's workers. Whatever goes wrong with one costs only that one's part of the dump. */
export class WorkerReading {
  readonly makers: Maker[] = [];
  readonly #target: Target;
  readonly #main: Channel;
  readonly #greeted = new Map<WorkerThread, Thread>();
  #workers: readonly WorkerThread[] = [];

  constructor(target: Target, main: Channel) {
    this.#target = target;
    this.#main = main;
  }

  /** Lists the workers, and returns the info of those that are to be read. */
  async greet(force: boolean): Promise<ThreadInfo[]> {
    const workers = await workersOf(this.#main);
    const channels = workers.map(({ channel }) => channel);
    this.#workers = workers;
    const isSafe = shareBuiltins(this.#main, channels);
    const greetings = workers.map((worker) =>
      this.#attempt(worker, async () => {
        if (!isSafe && !force) {
          throw new Error('this Node can crash if a worker ends while it is asked. Give --force to ask all the same');
        }
        const info = await answerOrTimeout(this.#target, worker.unlessEnded(threadInfoOf(worker.channel)));
        if (info === LATE) return LATE;
        if (!info || info.isInternal) return undefined;
        return void this.#greeted.set(worker, { pid: this.#target.pid, channel: worker.channel, info });
      }),
    );
    await Promise.all(greetings);
    return Array.from(this.#greeted.values(), ({ info }) => info);
  }

  /** One at a time: each snapshot needs its memory only while it is taken. */
  async read(readThread: (thread: Thread) => Promise<Maker>): Promise<void> {
    if (this.#greeted.size === 0) return;
    const giveUp = (): void => this.#workers.forEach((worker) => worker.detach());
    await whileExitIsDelayed(this.#main, giveUp, async () => {
      for (const [worker, thread] of this.#greeted) {
        await this.#attempt(worker, async () => {
          // It may have gone into native code since it was greeted.
          if ((await answerOrTimeout(this.#target, worker.unlessEnded(worker.channel.evaluate('0')))) === LATE)
            return LATE;
          const make = await worker.unlessEnded(readThread(thread));
          await leaveAll([worker]);
          return make;
        });
      }
    });
  }

  async leave(): Promise<void> {
    await leaveAll(this.#workers);
    for (const worker of this.#workers) worker.detach();
  }

  async #attempt({ threadId }: WorkerThread, step: () => Promise<Maker | typeof LATE | undefined>): Promise<void> {
    const about = { pid: this.#target.pid, threadId, reason: 'attach' } as const;
    try {
      const make = await step();
      const silent = make === LATE && (await silentWorkerDump(this.#main, about));
      if (silent) this.makers.push(() => silent);
      else if (make && make !== LATE) this.makers.push(make);
    } catch (error) {
      this.makers.push(() => unknownDump(about, (error as Error).message));
    }
  }
}
