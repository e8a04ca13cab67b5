import type { HeapProfiler } from 'node:inspector';
import type { Heap } from '../heap/heap.js';
import type { Answers, Questions } from '../heap/live/survey.js';
import { HeapParser } from '../heap/parser.js';
import type { Channel } from '../threads/channel.js';
import { evaluate } from './evaluation.js';
import surveySource from './survey-source.js';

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
    await channel.post('HeapProfiler.takeHeapSnapshot', { captureNumericValue: true });
  } finally {
    channel.off('HeapProfiler.addHeapSnapshotChunk', take);
  }
  return parser.end();
}

/** Runs the survey inside the thread, where its many small questions cost no round trips. It leaves no module behind. */
export function surveyRemote(channel: Channel, questions: Questions): Promise<Answers> {
  const module = `((module) => {\n${surveySource}\nreturn module.exports;\n})({})`;
  return evaluate(channel, `${module}.surveyThisThread(${JSON.stringify(questions)})`);
}
