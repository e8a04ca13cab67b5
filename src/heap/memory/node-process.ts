import { performance } from 'node:perf_hooks';
import { isDeepStrictEqual } from 'node:util';
import { isolatesOf, type Isolate } from './copy/isolates.js';
import { LazyCopy } from './copy/lazy-copy.js';
import { pagesOf } from './copy/pages.js';
import { copyReadOnly } from './copy/read-only.js';
import { RootLists, type Roots } from './copy/roots.js';
import { constantsOf } from './layout/constants.js';
import { Layout } from './layout/layout.js';
import { readerOf, type Reader } from './objects/reader.js';
import { ageOf } from './process/clock.js';
import type { Memory } from './process/process-memory.js';
import { threadStateOf, type ThreadState } from './runtime/thread.js';
import { unknownLayout, UnreadableError } from './unreadable.js';

/** A thread that runs JavaScript. */
export interface Thread extends ThreadState {
  readonly isolate: Isolate;
}

/** A collection can move an object between two reads, and a worker may be starting. */
const [MIN_GLANCES, MAX_GLANCING_MS] = [10, 2000];

/** A Node process whose memory is open, and whose layout is known. */
export class NodeProcess {
  readonly pid: number;
  readonly memory: Memory;
  readonly layout: Layout;
  readonly isolates: readonly Isolate[];
  /** The address of the `Environment` of each thread that was found. */
  readonly environments = new Set<number>();
  /** In ms since the epoch. */
  readonly startedAt: number;

  /** Throws an `UnreadableError` for a layout that is not known. */
  constructor(pid: number, memory: Memory) {
    this.pid = pid;
    this.memory = memory;
    this.layout = new Layout(constantsOf(memory));
    this.isolates = isolatesOf(memory, pagesOf(memory, this.layout));
    this.startedAt = Date.now() - ageOf(pid);
  }

  /**
   * The main thread comes first. A worker that is starting or ending is left out.
   * What a collection moves during a glance looks absent, so a thread counts when two glances agree on it.
   */
  threads(): [Thread, ...Thread[]] {
    const threads = new Map<Isolate, Thread>();
    const seen = new Map<Isolate, ThreadState>();
    const deadline = performance.now() + MAX_GLANCING_MS;
    let cause = unknownLayout('no heap');
    let main: Thread | undefined;
    for (let glances = 0; glances < MIN_GLANCES || (!main && performance.now() < deadline); glances++) {
      // One collection can outlast two glances, and make the main thread look like a worker.
      for (const isolate of this.isolates.filter((each) => !main || !threads.has(each))) {
        try {
          const state = threadStateOf(...this.glance(isolate));
          if (isDeepStrictEqual(state, seen.get(isolate))) threads.set(isolate, { ...state, isolate });
          seen.set(isolate, state);
        } catch (error) {
          if (!(error instanceof UnreadableError)) throw error;
          cause = error;
        }
      }
      main = [...threads.values()].find(({ isMain }) => isMain);
    }
    if (!main) throw cause;
    for (const { environment } of threads.values()) if (environment) this.environments.add(environment);
    return [main, ...[...threads.values()].filter((thread) => thread !== main)];
  }

  /** The threads that have these numberings. A glance misses one that a collection moves, so it looks again. */
  threadsWith(serials: readonly number[]): Map<number, Thread> {
    const found = new Map<number, Thread>();
    for (let glances = 0; glances < MIN_GLANCES && found.size < serials.length; glances++) {
      for (const thread of this.threads())
        if (serials.includes(thread.numbering!)) found.set(thread.numbering!, thread);
    }
    return found;
  }

  /** Whether the thread still has a heap. */
  has({ isolate }: Thread): boolean {
    return pagesOf(this.memory, this.layout).some(({ heap }) => heap === isolate.heap);
  }

  /** A way to read a few of a thread's objects, with no copy of its heap. */
  glance(isolate: Isolate): [Reader, Roots] {
    const { memory, layout } = this;
    const pages = pagesOf(memory, layout).filter(({ heap, space }) => heap === isolate.heap && space !== 'spare');
    const copy = new LazyCopy(memory, pages);
    const reader = readerOf({ copy, firstOwn: copyReadOnly(memory, copy) }, layout, memory);
    return [reader, new RootLists(memory, layout, isolate).read()];
  }
}
