import type { Dump } from '../../model/dump.js';
import type { DumpRequest } from '../../model/options.js';
import { complain } from '../complain.js';
import { isAlive, RUN, type Question, type RunFolder } from './folder.js';

const POLL_MS = 50;

interface Service {
  dump(request: DumpRequest): Promise<Dump>;
  onUndelivered(dump: Dump): void;
  /** Called in the process that `taskscope run` started, after the dump for a SIGUSR2. */
  onSignal(): void;
}

/** Answers the questions of `taskscope run` until the run ends. */
export function serve(folder: RunFolder, service: Service): NodeJS.Timeout {
  const owner = folder.read('owner', RUN);
  // From another PID namespace the owner can't be seen, and its absence means nothing.
  const isOwnerInSight = owner !== undefined && isAlive(owner);
  let round = 0;

  const answer = async ({ round, request }: Question): Promise<void> => {
    const key = `${process.pid}-${round}`;
    folder.write('heard', key, true);
    const dump = await service.dump(request);
    if (!folder.write('answer', key, dump) && folder.has('question', RUN)) service.onUndelivered(dump);
    if (request.reason === 'signal' && process.ppid === owner) service.onSignal();
  };
  const timer = setInterval(() => {
    const isOrphan = isOwnerInSight && !isAlive(owner);
    if (!folder.has('owner', RUN)) return clearInterval(timer);
    // The owner left its folder behind, so it met SIGKILL: the one signal that it can't pass on.
    if (isOrphan) process.kill(process.pid, 'SIGKILL');
    const question = folder.read('question', RUN);
    if (!question || question.round === round) return;
    round = question.round;
    answer(question).catch(complain);
  }, POLL_MS);
  return timer;
}
