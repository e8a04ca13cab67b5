import { complain } from '../../host/complain.js';
import { isAlive } from '../../host/processes.js';
import { clearInterval, setInterval } from '../../host/timers.js';
import type { Dump } from '../../model/dump.js';
import { RUN, type Question, type RunFolder } from '../folder.js';

const POLL_MS = 50;

export interface Service {
  readonly dump: (question: Question) => Promise<Dump | undefined>;
  onUndelivered(dump: Dump): void;
  /** Called in the process that `taskscope run` started, after the dump for a SIGUSR2. */
  onSignal(): void;
  /** Removes our listener for SIGUSR2. */
  onRestart(): Promise<unknown>;
}

/** Answers the questions of `taskscope run` until the run ends. `owner` is its process, if that can be seen. */
export function serve(folder: RunFolder, owner: number | undefined, service: Service): NodeJS.Timeout {
  let round = 0;
  let restart: Promise<unknown> | undefined;

  const answer = async (question: Question, key: string): Promise<void> => {
    const { request, blockedPids } = question;
    if (blockedPids?.includes(process.pid) === false) return;
    if (!blockedPids) folder.write('heard', key, true);
    const dumping = service.dump(question);
    // The children are ended as soon as this is heard, so the interrupt has to be on its way by then.
    if (blockedPids) folder.write('heard', key, true);
    const dump = await dumping;
    if (dump && !folder.write('answer', key, dump) && folder.has('owner', RUN)) {
      service.onUndelivered(dump);
      folder.take('heard', key);
    }
    if (request.reason === 'signal' && process.ppid === owner) service.onSignal();
  };
  const timer = setInterval(() => {
    const isOrphan = owner !== undefined && !isAlive(owner);
    if (!folder.has('owner', RUN)) return clearInterval(timer);
    // The owner left its folder behind, so it met SIGKILL: the one signal that it can't pass on.
    if (isOrphan) process.kill(process.pid, 'SIGKILL');
    if (folder.has('restart', process.pid)) {
      void (restart ??= service.onRestart().catch(complain)).then(() => folder.take('restart', String(process.pid)));
    }
    const question = folder.read('question', RUN);
    if (!question || question.round === round) return;
    round = question.round;
    const key = `${process.pid}-${round}`;
    answer(question, key).catch((error: unknown) => {
      complain(error);
      folder.take('heard', key);
    });
  }, POLL_MS);
  return timer;
}
