import { dumpOf } from '../api/dump-of.js';
import { collectGarbage } from '../engine/collect-garbage.js';
import { formatBytes, formatDuration } from '../format/quantities.js';
import { graphOfHeap } from '../heap/graph.js';
import { UnknownShapeError } from '../heap/links.js';
import { COLLECTED_NOTE, notesOn } from '../heap/notes.js';
import { questionsOf, scanHeap, type Scan } from '../heap/scan.js';
import { CommandError } from '../host/command-error.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { fileOfScript } from '../source/files.js';
import { addSourceMapProvider } from '../source/maps.js';
import { locateForProcess } from '../source/script.js';
import type { Channel } from '../threads/channel.js';
import { pauseFor } from './cost.js';
import { evaluate } from './evaluation.js';
import { whilePaused, type Paused } from './pause.js';
import { readRemoteHeap, surveyRemote } from './remote-heap.js';
import { ENDPOINT, type ThreadInfo } from './thread-info.js';

export interface Thread {
  readonly pid: number;
  readonly channel: Channel;
  readonly info: ThreadInfo;
}

/**
 * Reads a thread, and returns the way to make its dump. That part is left for later, since it reads and parses source
 * files, and the process need not wait for it.
 */
export function readThread(thread: Thread, asked: DumpRequest, report: (status: string) => void): Promise<() => Dump> {
  const { channel, info } = thread;
  return whilePaused(channel, async ({ blockedAt, scripts }) => {
    const request = { ...asked, blockedAt };
    if (takesSnapshot(info, request)) {
      const pause = formatDuration(pauseFor(info.heapBytes));
      report(`taking a snapshot of a ${formatBytes(info.heapBytes)} heap, which may take ${pause}`);
    }
    if (info.isTracked) {
      const text = await evaluate<string>(channel, `JSON.stringify(${ENDPOINT}.dump(${JSON.stringify(request)}))`);
      return () => JSON.parse(text) as Dump;
    }
    const takenAt = new Date().toISOString();
    const readGraph = await readHeapOf(thread, request, report);
    const { threadId, node, script, cwd, startedAt } = info;
    const origin = { pid: thread.pid, threadId, node, takenAt, reason: request.reason, script, cwd };
    return () => withSourcesOf(scripts, startedAt, () => dumpOf(readGraph(), request, origin));
  });
}

/** Whether reading the thread takes a snapshot of its heap. */
export function takesSnapshot({ isTracked, knowsMemory }: ThreadInfo, { deep, readsMemory }: DumpRequest): boolean {
  return !isTracked || (deep === true && !(knowsMemory && readsMemory));
}

async function readHeapOf(
  { channel, info }: Thread,
  request: DumpRequest,
  report: (status: string) => void,
): Promise<() => WaitGraph> {
  const heap = await readRemoteHeap(channel, (bytes) => report(`reading the snapshot: ${formatBytes(bytes)}`));
  try {
    let scan: Scan | undefined = scanHeap(heap);
    const questions = questionsOf(scan, request);
    report('finding the lines');
    const answers = await surveyRemote(channel, questions);
    const notes = [...notesOn(questions, answers), COLLECTED_NOTE];
    return () => {
      collectGarbage();
      const graph = graphOfHeap(scan!, { answers, locals: request.locals });
      // The snapshot is most of our memory, and nothing after this needs it.
      scan = undefined;
      collectGarbage();
      return { ...graph, notes };
    };
  } catch (error) {
    if (!(error instanceof UnknownShapeError)) throw error;
    throw new CommandError(`${error.message} The process runs Node ${info.node}; "taskscope run" needs no heap.`);
  }
}

/** A loader such as tsx compiles in memory, and only the process itself has the maps. */
function withSourcesOf(scripts: Paused['scripts'], startedAt: number, make: () => Dump): Dump {
  const inlined = [...scripts.values()].filter(({ sourceMapURL }) => sourceMapURL?.startsWith('data:'));
  const maps = new Map(inlined.map(({ url, sourceMapURL }) => [fileOfScript(url), sourceMapURL]));
  locateForProcess({ startedAt });
  const remove = addSourceMapProvider((script) => maps.get(fileOfScript(script)));
  try {
    return make();
  } finally {
    remove();
  }
}
