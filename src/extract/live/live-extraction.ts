import { isGenerator } from '../../engine/generator.js';
import { isObject } from '../../engine/preview.js';
import { siteOf } from '../../glue/frame-site.js';
import type { ContextData, FrameData, StackData } from '../../model/dump.js';
import type { ExtractOptions } from '../../model/options.js';
import type { StepNode } from '../../model/wait-graph.js';
import { disposerOf } from '../contexts/leaving.js';
import { recordOf } from '../contexts/records.js';
import type { Written } from '../contexts/written.js';
import { changed, Extraction } from '../extraction.js';
import { hasObject, liveContexts } from './objects.js';
import { leafOf, type Part } from './part.js';
import { faultText, partsOf } from './parts.js';
import type { Reading } from './reading.js';
import type { LiveSources } from './sources.js';

/** How many stacks and DisposableStacks may lie inside each other. */
const MAX_NESTING = 100;
/** How many async calls are looked up in the heap, which takes a walk of it for each. */
const MAX_CALLS = 25;

/** What an extraction shares with those of its inner stacks. */
interface Progress {
  readonly open: Set<object>;
  calls: number;
}

/** A frame of an async call whose contexts are known only from its source so far. */
interface Unread {
  readonly promise: object;
  readonly written: readonly Written[];
  /** The promise of the call that it waits on. */
  readonly disposer: object | undefined;
}

/** Reads items of the running thread. Each inner stack gets one of its own, so that it has its own faults. */
export class LiveExtraction extends Extraction implements Reading {
  readonly sources: LiveSources;
  readonly #progress: Progress;
  readonly #faults = new Set<string>();
  readonly #unread = new WeakMap<readonly ContextData[], Unread>();

  constructor(options: ExtractOptions, sources: LiveSources, progress: Progress = { open: new Set(), calls: 0 }) {
    super(options);
    this.sources = sources;
    this.#progress = progress;
  }

  /** The one stack that the parts make up, and then the tasks below it. */
  join(parts: Iterable<Part>): [StackData, ...StackData[]] {
    const read = [...parts];
    const last = read.at(-1);
    const [task, ...others] = last?.tasks ?? [];
    const frames = this.#withObjects(this.#pruned(read.flatMap((part) => part.frames)));
    const below = others.map((other) => ({ ...other, frames: this.#withObjects(other.frames) }));
    const errors = [...read.flatMap(({ error, tasks }) => [error, tasks?.[0]?.error]), this.takeError()];
    const stack: StackData = {
      ...(task ?? { id: 0, name: null, labels: {}, waitingMs: null, spawnedBy: null, origin: [] }),
      frames,
      leaf: last?.leaf ?? null,
      error: [...new Set([...errors, ...this.#faults])].filter(Boolean).join('\n') || null,
    };
    return [stack, ...below];
  }

  innerStackOf(items: readonly unknown[]): StackData | null {
    const { open } = this.#progress;
    if (items.some((item) => isObject(item) && open.has(item))) return null;
    const inner = new LiveExtraction({ ...this.options, children: false }, this.sources, this.#progress);
    const tooDeep = { frames: [], leaf: leafOf('unknown', `more than ${MAX_NESTING} levels deep: extract its object`) };
    return inner.join(open.size < MAX_NESTING ? partsOf(items, inner) : [tooDeep])[0];
  }

  within<Result>(object: object, read: () => Result): Result | undefined {
    const { open } = this.#progress;
    if (open.has(object) || open.size > MAX_NESTING) return undefined;
    open.add(object);
    try {
      return read();
    } finally {
      open.delete(object);
    }
  }

  /** A graph is read whole, and most of its tasks are not asked for. So the heap is left until the stack is joined. */
  contextsIn(object: object, written: readonly Written[], node?: StepNode): readonly ContextData[] | undefined {
    if (!written.some(hasObject)) return undefined;
    if (isGenerator(object)) return this.#attempt(() => liveContexts(object, written, this));
    const contexts = written.flatMap((each) => recordOf(each, this));
    this.#unread.set(contexts, { promise: object, written, disposer: node && disposerOf(node)?.object });
    return contexts;
  }

  #withObjects(frames: readonly FrameData[]): FrameData[] {
    return frames.map((frame) => {
      const unread = this.#unread.get(frame.contexts);
      if (!unread || ++this.#progress.calls > MAX_CALLS) return frame;
      const contexts = this.#attempt(() => {
        const call = this.sources.references?.callOf(unread.promise);
        return call && this.within(unread.promise, () => liveContexts(call, unread.written, this, unread.disposer));
      });
      return contexts ? changed(frame, { contexts }) : frame;
    });
  }

  /** A frame may prune those of the parts after its own. */
  #pruned(frames: readonly FrameData[]): FrameData[] {
    const plain = frames.map((frame) => {
      const site = siteOf(frame);
      return site ? this.frame(frame.kind, site) : frame;
    });
    const pruned = this.prune(plain);
    return frames.map((frame, index) => (pruned[index]?.hidden && !frame.hidden ? { ...frame, hidden: true } : frame));
  }

  #attempt<Result>(read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      this.#faults.add(faultText(error));
      return undefined;
    }
  }
}
