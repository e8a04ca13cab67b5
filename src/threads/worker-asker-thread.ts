// The thread that asks one worker on behalf of a thread that waits for it synchronously, and then ends it.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { LATE, within } from '../host/delays.js';
import { askWorkers } from './ask.js';
import { pack } from './packing.js';
import { withSessions, type ThreadSessions } from './sessions.js';
import { SILENCE_MS } from './silence.js';
import type { WorkerQuestion, WorkerReply } from './worker-question.js';

const BEAT_MS = 500;
const { threadId, request, beats } = workerData as WorkerQuestion;

setInterval(beat, BEAT_MS);
parentPort!.once('message', (port: MessagePort) => {
  void withSessions(ask)
    .catch((error: unknown): WorkerReply => ({ error: (error as Error).message }))
    .then((reply) => port.postMessage(reply))
    .then(beat);
});

async function ask(sessions: ThreadSessions): Promise<WorkerReply> {
  const workers = await within(SILENCE_MS, sessions.findWorkers());
  if (workers === LATE) return { error: 'The way to the worker leads through the main thread, which did not answer' };
  const wanted = workers.filter((worker) => worker.threadId === threadId);
  const [dump] = await askWorkers(sessions.main, wanted, request);
  return { packed: dump && pack(dump) };
}

function beat(): void {
  Atomics.add(beats, 0, 1);
  Atomics.notify(beats, 0);
}
