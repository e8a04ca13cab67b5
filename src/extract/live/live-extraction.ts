import { isGenerator } from '../../engine/generator.js';
import { isObject } from '../../engine/preview.js';
import { siteOf } from '../../glue/frame-site.js';
import type { ContextData, FrameData, StackData } from '../../model/dump.js';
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
import { UnreadFrames } from './unread.js';

/** How many stacks and DisposableStacks may lie inside each other. */
const MAX_NESTING = 100;

/** What an extraction shares with those of its inner stacks. */
interface Progress {
  readonly open: Set<object>;
  readonly unread: UnreadFrames;
}

/** Reads items of the running thread. Each inner stack gets one of its own, so that it has its own faults. */
export class LiveExtraction extends Extraction implements Reading {
  readonly sources: LiveSources;
  readonly #progress: Progress;
  readonly #faults: string[] = [];

  constructor(
    options: Extraction['options'],
    sources: LiveSources,
    progress: Progress = { open: new Set(), unread: new UnreadFrames() },
  ) {
    super(options);
    this.sources = sources;
    this.#progress = progress;
  }

  /** The one stack that the parts make up, and then the tasks below it. */
  join(parts: Iterable<Part>): StackData[] {
    const read = [...parts];
    const last = read.at(-1);
    const [task, ...others] = last?.tasks ?? [];
    const { name = null, labels = {} } = last ?? {};
    const stack: StackData = {
      ...(task ?? { id: 0, name, labels, waitingMs: null, spawnedBy: null, origin: [] }),
      frames: this.#pruned(read.flatMap(({ frames }) => frames)),
      leaf: last?.leaf ?? null,
      error: joined(read.flatMap(({ error, tasks }) => [error, tasks?.[0]?.error])),
    };
    return [...this.withObjects([stack]), ...this.withObjects(others)];
  }

  innerStackOf(items: readonly unknown[]): StackData | null {
    const { open } = this.#progress;
    if (items.some((item) => isObject(item) && open.has(item))) return null;
    const inner = new LiveExtraction({ ...this.options, children: false }, this.sources, this.#progress);
    const tooDeep = { frames: [], leaf: leafOf('unknown', `more than ${MAX_NESTING} levels deep: extract its object`) };
    return inner.join(open.size < MAX_NESTING ? partsOf(items, inner) : [tooDeep])[0]!;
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
    this.#progress.unread.add(contexts, { promise: object, written, callee: node && disposerOf(node)?.object });
    return contexts;
  }

  /** The stacks after a look into their async calls. `keep` is given each list of contexts that was read. */
  withObjects(stacks: readonly StackData[], keep = (contexts: ContextData[]) => contexts): StackData[] {
    const taken = this.#progress.unread.take(stacks);
    const read = (frame: FrameData): FrameData => {
      const unread = taken.get(frame);
      const call = unread && this.#attempt(() => this.sources.references?.callOf(unread.promise));
      const look = (): ContextData[] | undefined => call && liveContexts(call, unread.written, this, unread.callee);
      const contexts = call && this.within(unread.promise, () => this.#attempt(look));
      return contexts ? changed(frame, { contexts: keep(contexts) }) : frame;
    };
    return stacks.map((stack) => {
      const frames = stack.frames.map(read);
      return { ...stack, frames, error: joined([stack.error, this.takeError(), ...this.#faults.splice(0)]) };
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
      this.#faults.push(faultText(error));
      return undefined;
    }
  }
}

function joined(errors: readonly (string | null | undefined)[]): string | null {
  return [...new Set(errors.flatMap((error) => error?.split('\n') ?? []))].join('\n') || null;
}
