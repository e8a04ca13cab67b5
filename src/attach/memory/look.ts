import { readlinkSync, realpathSync } from 'node:fs';
import { setImmediate as turn } from 'node:timers/promises';
import { dumpOf } from '../../api/dump-of.js';
import { formatBytes } from '../../format/quantities.js';
import { graphOfHeap } from '../../heap/graph.js';
import type { Heap } from '../../heap/heap.js';
import type { NodeProcess, Thread } from '../../heap/memory/node-process.js';
import { readHeap, type Reading, type ReadingOptions } from '../../heap/memory/reading.js';
import { joinedGraphOf } from '../../heap/memory/sent-graph.js';
import { objectsWithFields } from '../../heap/noted.js';
import { HeapValues } from '../../heap/values/values.js';
import { pushTo } from '../../model/lists.js';
import type { DumpRequest } from '../../model/options.js';
import { orElse } from '../../model/or-else.js';
import type { Site } from '../../model/site.js';
import type { ThreadDump } from '../../model/thread-dump.js';
import { fileOfScript } from '../../source/files.js';
import { locateForProcess } from '../../source/script.js';
import type { Target } from '../os/target.js';
import type { VisitOptions } from '../visit.js';

export interface LookOptions extends ReadingOptions, Pick<VisitOptions, 'signal' | 'report'> {
  /** The calls that hold the thread's event loop, if any do. */
  readonly blockedAt: (threadId: number) => Promise<readonly Site[] | undefined>;
  /** What the thread's tracker has said, if it was asked. */
  readonly answer?: ThreadDump | undefined;
}

/** One thread's dump, from one copy of its heap. */
export interface Look {
  /** Unset for a thread of Node's own. */
  readonly dump: ThreadDump | undefined;
  readonly state: Reading['taken']['state'];
  readonly isWhole: boolean;
  readonly isSure: boolean;
  /** The room of the copy, which the next one can have. */
  readonly spare: ArrayBuffer;
}

/** The system knows a start only to a hundredth of a second, and Node reads no file of the program's for longer than that. */
const START_UP_MS = 25;

export async function lookAt(target: Target, owner: NodeProcess, thread: Thread, options: LookOptions): Promise<Look> {
  const takenAt = new Date().toISOString();
  const reading = await inSteps(readHeap(owner, thread, options), formatBytes(thread.isolate.heapBytes), options);
  const { taken, view, isWhole, isSure } = reading;
  const look = { state: taken.state, isWhole, isSure, spare: taken.copy.buffer };
  const threadId = thread.isMain ? 0 : threadIdOf(view.heap, reading);
  if (threadId === undefined) return { ...look, dump: undefined };

  const texts = new Map<string, (() => string | undefined)[]>();
  for (const script of reading.reader.functions.scripts.values())
    pushTo(texts, fileOfScript(script.name), () => script.text());
  const textsOf = (name: string): string[] => [
    ...new Set(texts.get(fileOfScript(name))?.flatMap((text) => text() ?? [])),
  ];
  locateForProcess({ startedAt: owner.startedAt + START_UP_MS, root: target.root, textsOf });
  const { answer, all } = options;
  if (answer?.graph) {
    const { blockedAt } = answer.graph;
    const graph = joinedGraphOf(answer.graph, reading);
    return { ...look, dump: dumpOf(graph, { reason: 'attach', all, factsOnly: true, blockedAt }, answer.process) };
  }
  const scan = reading.scan();
  const graph = graphOfHeap(scan, { answers: reading.answers(scan) });

  // Any other first argument may be a secret.
  const { node, firstArgument = '' } = thread;
  const isScript = texts.has(firstArgument) || texts.has(orElse(() => realpathSync(firstArgument), ''));
  const script = thread.script ?? (firstArgument.startsWith('/') && isScript ? firstArgument : undefined);
  const cwd = orElse(() => readlinkSync(`/proc/${target.pid}/cwd`), undefined);
  const blockedAt = await options.blockedAt(threadId);
  const request: DumpRequest = { reason: 'attach', all, factsOnly: true, blockedAt };
  return {
    ...look,
    dump: dumpOf(graph, request, { pid: target.pid, threadId, node, takenAt, reason: 'attach', script, cwd }),
  };
}

/** Between two steps the progress is shown, and Ctrl-C is heard. */
async function inSteps(
  steps: Generator<string, Reading>,
  size: string,
  { signal, report }: LookOptions,
): Promise<Reading> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    report(`${step.value} a heap of ${size}`);
    await turn();
    signal.throwIfAborted();
  }
}

/** Undefined for the thread in which Node runs a program's module hooks. */
function threadIdOf(heap: Heap, { reader }: Reading): number | undefined {
  const hasHooks = [...reader.functions.scripts.values()].some(
    ({ name }) => name === 'node:internal/modules/esm/worker',
  );
  const [binding] = objectsWithFields(heap, ['ownsProcessState', 'threadId', 'isMainThread']);
  return hasHooks || binding === undefined ? undefined : new HeapValues(heap).of(binding).number('threadId');
}
