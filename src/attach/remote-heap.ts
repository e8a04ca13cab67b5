import type { HeapProfiler } from 'node:inspector';
import type { Heap } from '../heap/heap.js';
import type { Answers, Questions } from '../heap/live/survey.js';
import { HeapParser } from '../heap/parser.js';
import type { Channel } from '../threads/channel.js';
import { bundle } from './bundle.js';
import { evaluate } from './evaluation.js';

/** Takes a snapshot of the thread's heap, and parses it as it arrives. It is never written to disk. */
export async function readRemoteHeap(channel: Channel, onBytes: (total: number) => void): Promise<Heap> {
  const parser = new HeapParser();
  let total = 0;
  const take = ({ chunk }: HeapProfiler.AddHeapSnapshotChunkEventDataType): void => {
    try {
      parser.write(Buffer.from(chunk));
      onBytes((total += chunk.length));
    } catch (error) {
      channel.fail(error);
    }
  };
  channel.on('HeapProfiler.addHeapSnapshotChunk', take);
  try {
    await channel.post('HeapProfiler.takeHeapSnapshot');
  } finally {
    channel.off('HeapProfiler.addHeapSnapshotChunk', take);
  }
  return parser.end();
}

/** Runs the survey inside the thread, where its many small questions cost no round trips. */
export function surveyRemote(channel: Channel, questions: Questions): Promise<Answers> {
  const module = bundle(new URL('../heap/live/survey.js', import.meta.url));
  return evaluate(channel, `${module}.surveyThisThread(${JSON.stringify(questions)})`);
}
