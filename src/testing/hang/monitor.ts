// A thread that spins can't start another, so each thread that runs tests has its monitor from the start.
import { threadId } from 'node:worker_threads';
import { hasProgramLine, interruptedSites, isLoadingModule } from '../../engine/interrupts.js';
import { loadExpression } from '../../engine/load-own.js';
import { shared } from '../../engine/shared.js';
import { startOwnThread } from '../../host/own-thread.js';
import { orElse } from '../../model/or-else.js';
import type { Site } from '../../model/site.js';
import { isInOwnWork, ownWork } from '../../track/own-work.js';
import { Board, watchBoard } from './board.js';

/** How often the loop beats, and how often the monitor looks. */
export const PERIOD_MS = 250;

/** One for each thread, whichever files it runs. */
interface Monitor {
  readonly board: Board;
  isStarted: boolean;
  listener?: ((sites: readonly Site[]) => void) | undefined;
  readonly interrupt: (isLastTry: boolean) => boolean;
}

const monitor: Monitor = shared('test-monitor', () => ({ board: new Board(), isStarted: false, interrupt }));

export const { board } = monitor;

/** Has `listener` called on top of the code that blocks this thread after the board's deadline. Returns the way to stop. */
export function onOverdue(listener: (sites: readonly Site[]) => void): () => void {
  board.post(Infinity);
  monitor.listener = listener;
  // Where no thread may start, as under the permission model, all else still works.
  if (!monitor.isStarted) orElse(() => ownWork(start), undefined);
  monitor.isStarted = true;
  return () => {
    if (monitor.listener !== listener) return;
    monitor.listener = undefined;
    board.post(Infinity);
  };
}

/** Runs work of ours that may hold the thread for seconds, and must not be taken for a test's. */
export function whileExcused<Result>(action: () => Result): Result {
  const { deadline, text } = board;
  board.post(Infinity);
  try {
    return action();
  } finally {
    board.beat();
    board.post(deadline, text);
  }
}

function start(): void {
  const source = `const { buffer, threadId } = process.getBuiltinModule('node:worker_threads').workerData;
    let loaded;
    const onOverdue = () => (loaded ??= ${loadExpression('testing/hang/interrupt.js')}).interrupt(buffer, threadId);
    (${watchBoard.toString()})(buffer, ${PERIOD_MS}, onOverdue);`;
  startOwnThread(source, { buffer: board.buffer, threadId }).on('error', () => {});
}

/** The monitor calls this through the inspector. Returns whether to try again at once, for a better moment. */
function interrupt(isLastTry: boolean): boolean {
  if (isInOwnWork() || isLoadingModule()) return false;
  const sites = interruptedSites(interrupt);
  if (!hasProgramLine(sites) && !isLastTry) return true;
  monitor.listener?.(sites);
  return false;
}
