import type { NodeWorker } from 'node:inspector';
import { OWN_THREAD } from '../report/own-thread.js';
import { Channel } from './channel.js';

export interface WorkerChannel {
  readonly threadId: number;
  readonly channel: Channel;
}

/** A channel to each of the program's workers, at any depth. They go through the main thread's. */
export async function workersOf(main: Channel): Promise<WorkerChannel[]> {
  const workers = new Map<string, WorkerChannel>();
  main.on('NodeWorker.attachedToWorker', ({ sessionId, workerInfo }: NodeWorker.AttachedToWorkerEventDataType) => {
    const [, id, name] = /^\[worker (\d+)\] ?(.*)/i.exec(workerInfo.title) ?? [];
    if (name === OWN_THREAD) return;
    const channel = new Channel((message) => main.send('NodeWorker.sendMessageToWorker', { sessionId, message }));
    workers.set(sessionId, { threadId: Number(id ?? workerInfo.workerId), channel });
  });
  main.on('NodeWorker.receivedMessageFromWorker', (event: NodeWorker.ReceivedMessageFromWorkerEventDataType) => {
    workers.get(event.sessionId)?.channel.receive(event.message);
  });
  main.on('NodeWorker.detachedFromWorker', ({ sessionId }: NodeWorker.DetachedFromWorkerEventDataType) => {
    workers.get(sessionId)?.channel.fail();
  });
  main.on('failed', (reason: unknown) => {
    for (const { channel } of workers.values()) channel.fail(reason);
  });
  await main.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  return [...workers.values()];
}
