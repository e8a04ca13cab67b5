import { performance } from 'node:perf_hooks';
import type { Answers } from '../live/survey.js';
import { ourNodesIn } from '../ours.js';
import { scanHeap, type Scan, type Sight } from '../scan.js';
import { takeCopy, type Taken } from './copy/take-copy.js';
import type { NodeProcess, Thread } from './node-process.js';
import { readerOf, type Reader } from './objects/reader.js';
import { checkRoom } from './room.js';
import { answersOf } from './runtime/answers.js';
import { livenessOf } from './view/liveness.js';
import { select } from './view/selection.js';
import { viewOf, type View } from './view/view.js';

export interface ReadingOptions {
  readonly all?: boolean | undefined;
  /** Whether to go on when memory may run short. */
  readonly force?: boolean | undefined;
  /** Set when the heap is the calling thread's. */
  readonly isOwn?: boolean;
  /** The buffer of a reading that is no longer needed. */
  readonly spare?: ArrayBuffer | undefined;
  /** Whether a promise that nothing can settle, known by a key, was such a one in an earlier reading too. */
  readonly confirms?: (key: string) => boolean;
}

/** One look at a thread's heap. Its texts are read from the copy as they are needed. */
export interface Reading {
  readonly taken: Taken;
  readonly reader: Reader;
  readonly view: View;
  /** Whether every live object was found. */
  readonly isWhole: boolean;
  /** Whether what it shows needs no second copy. */
  readonly isSure: boolean;
  /** `ours` is one more node that keeps nothing alive for the program. */
  scan(ours?: number): Scan;
  answers(scan: Scan): Answers;
}

/** A copy in which the program's own writes have broken a reference is made again, this often and for this long. */
const [MAX_COPIES, MAX_COPYING_MS] = [4, 3000];
/** For the tables of the view, and for the searches in it. */
const BYTES_PER_NODE = 200;

/** Yields the name of each step before it begins. */
export function* readHeap(owner: NodeProcess, thread: Thread, options: ReadingOptions): Generator<string, Reading> {
  const { memory, layout } = owner;
  const { isolate } = thread;
  const { all, force, isOwn, confirms = () => true } = options;
  let { spare } = options;
  // The marks take a sixteenth, and the numbers of the nodes up to a quarter.
  if (!force) checkRoom(isolate.heapBytes * (spare ? 0.35 : 1.35));
  const deadline = performance.now() + MAX_COPYING_MS;
  for (let copies = 1; ; copies++) {
    yield 'copying';
    const taken = takeCopy({ memory, layout, isolate, spare, isOwn });
    yield 'marking';
    const reader = readerOf(taken, layout, memory);
    const liveness = livenessOf(reader.objects, taken, !isOwn);
    const { isWhole } = liveness;
    spare = taken.copy.buffer;
    if (!isWhole && ['quiet', 'running'].includes(taken.state) && copies < MAX_COPIES && performance.now() < deadline)
      continue;
    const selection = select(reader.objects, liveness);
    if (!force) checkRoom(selection.count * BYTES_PER_NODE);
    yield 'searching';
    const view = viewOf(reader, taken, liveness, selection, thread.builtins);
    const isSure = taken.state === 'still' || taken.state === 'quiet';
    const sight: Sight = {
      isWhole,
      isGarbage: (node) => view.isGarbage(node),
      confirms: (promise) => isSure || confirms(taken.identityOf(view.refOf(promise))),
    };
    return {
      taken,
      reader,
      view,
      isWhole,
      isSure,
      scan: (ours = view.lostList) => scanHeap(view.heap, ourNodesIn(view.heap, ours), sight),
      answers: (scan) => answersOf(owner, thread, { reader, taken, view }, scan, all),
    };
  }
}

/** For a caller that has no use for the steps. */
export function toEnd(steps: Generator<string, Reading>): Reading {
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}
