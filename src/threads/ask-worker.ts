import { loadExpression } from '../engine/load-own.js';
import { IS_BUNDLED } from '../engine/own-code.js';
import { startOwnThread } from '../host/own-thread.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import { unpack } from './packing.js';
import type { WorkerQuestion, WorkerReply } from './worker-question.js';

const { MessageChannel, receiveMessageOnPort } = process.getBuiltinModule('node:worker_threads');

const SILENCE_MS = 10_000;

/**
 * One worker's dump, or undefined if it is not running. This thread blocks while one of ours asks. The way to the
 * worker leads through the main thread, whose inspector answers even in `Atomics.wait`.
 */
export function askWorker(threadId: number, request: DumpRequest): Dump | undefined {
  if (IS_BUNDLED) throw new Error("Other threads can't be read from inside a bundle. Mark taskscope as external.");
  const question: WorkerQuestion = { threadId, request, beats: new Int32Array(new SharedArrayBuffer(4)) };
  const thread = startOwnThread(loadExpression('threads/worker-asker-thread.js'), question);
  const { port1, port2 } = new MessageChannel();
  thread.on('error', () => {}).postMessage(port2, [port2]);
  try {
    for (;;) {
      const seen = Atomics.load(question.beats, 0);
      const reply = receiveMessageOnPort(port1)?.message as WorkerReply | undefined;
      if (reply?.error) throw new Error(reply.error);
      if (reply) return reply.packed === undefined ? undefined : unpack(reply.packed);
      const isSilent = Atomics.wait(question.beats, 0, seen, SILENCE_MS) === 'timed-out';
      if (isSilent) throw new Error('The thread that was to ask the worker did not answer');
    }
  } finally {
    port1.close();
    void thread.terminate();
  }
}
