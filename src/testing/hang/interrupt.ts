// Runs in the monitor's thread, which loads it once a test is overdue.
import { readFileSync } from 'node:fs';
import { escapeText } from '../../format/escape.js';
import { formatSome } from '../../format/quantities.js';
import { LATE, within } from '../../host/delays.js';
import { descendantsOf } from '../../host/processes.js';
import { orElse } from '../../model/or-else.js';
import { writeOutput } from '../../output/write-output.js';
import type { Channel } from '../../threads/channel.js';
import { callShared } from '../../threads/expressions.js';
import { withSessions, type ThreadSessions } from '../../threads/sessions.js';
import { Board } from './board.js';

const SILENCE_MS = 2000;
/** A loop of microtasks is often caught between two of them. */
const MAX_TRIES = 50;

let toldText: string | undefined;

/** Has the thread report its running stack. If no interrupt reaches it, says what can be seen from outside. */
export async function interrupt(buffer: SharedArrayBuffer, threadId: number): Promise<void> {
  const board = new Board(buffer);
  // An answer from the inspector does not keep a thread alive.
  const alive = setInterval(() => {}, 2 ** 30);
  await withSessions(async (sessions) => {
    const { deadline, text } = board;
    const channel = await channelTo(threadId, sessions);
    if (!channel) return;
    const heard = channel.evaluate('0');
    if ((await within(SILENCE_MS, heard)) !== LATE) await ask(channel);
    else {
      if (text !== '' && text !== toldText && board.deadline === deadline)
        writeOutput(2, heldReport((toldText = text)));
      await heard;
    }
    // The thread may end at any moment.
  }).catch(() => {});
  clearInterval(alive);
}

async function ask(channel: Channel): Promise<void> {
  for (let tries = 1; await channel.evaluate(callShared('test-monitor', 'interrupt', tries === MAX_TRIES)); tries++);
}

async function channelTo(threadId: number, sessions: ThreadSessions): Promise<Channel | undefined> {
  if (threadId === 0) return sessions.main;
  return (await sessions.findWorkers()).find((worker) => worker.threadId === threadId)?.channel;
}

function heldReport(heading: string): string {
  const below = descendantsOf([process.pid]).map(nameOfProcess);
  const lines = [
    '✖ blocked: the thread is held in native code, where its line is out of reach',
    '  Look for a synchronous call such as execSync, a read of a pipe, or an add-on.',
    ...(below.length > 0 ? [`  The processes below this one are ${formatSome(below, ', ', 8)}.`] : []),
  ];
  return `${heading}\n\n${lines.join('\n')}\n\n`;
}

/** Without its arguments, which may be secret. */
function nameOfProcess(pid: number): string {
  return orElse(() => `${escapeText(readFileSync(`/proc/${pid}/comm`, 'utf8').trim())} (pid ${pid})`, `pid ${pid}`);
}
