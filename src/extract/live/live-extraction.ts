import { isGenerator } from '../../engine/generator.js';
import { isObject } from '../../engine/preview.js';
import type { ContextData, FrameData, StackData } from '../../model/dump.js';
import type { StepNode } from '../../model/wait-graph.js';
import type { Value } from '../../model/value.js';
import { disposerOf } from '../contexts/leaving.js';
import { recordOf } from '../contexts/records.js';
import type { Written } from '../contexts/written.js';
import { changed, Extraction } from '../extraction.js';
import { hasObject, liveContexts } from './objects.js';
import { leafOf, type Part } from './part.js';
import { faultText, partOf, partsOf } from './parts.js';
import type { Reading } from './reading.js';
import type { LiveSources } from './sources.js';
import { MAX_CALLS, UnreadFrames } from './unread.js';

/** How many stacks and DisposableStacks may lie inside each other. */
const MAX_NESTING = 100;

/** What an extraction shares with those of its inner stacks. */
interface Progress {
  readonly open: Set<object>;
  readonly unread: UnreadFrames;
  readonly owned: Extraction['owned'];
}

/** Reads items of the running thread. Each inner stack gets one of its own, so that it has its own faults. */
export class LiveExtraction extends Extraction implements Reading {
  sources: LiveSources;
  /** Whether the heap is asked for the objects behind the contexts of async calls. */
  readsCalls = true;
  /** The lists of contexts that refer to the program's objects. */
  readonly liveLists = new Set<readonly ContextData[]>();
  /** By the promise of each async call that was looked into. */
  readonly #read = new Map<object, readonly ContextData[]>();
  #lookUps = 0;
  readonly #progress: Progress;
  readonly #faults: string[] = [];

  constructor(
    options: Extraction['options'],
    sources: LiveSources,
    progress: Progress = { open: new Set(), unread: new UnreadFrames(), owned: new Map() },
  ) {
    super(options);
    this.sources = sources;
    this.#progress = progress;
    this.owned = progress.owned;
  }

  override readLive(item: unknown): ReturnType<Extraction['readLive']> {
    const { sources } = this;
    // The caller has the graph, and finds an async generator's place in it.
    this.sources = { ...sources, hasGraph: false };
    try {
      return { ...partOf(item, this), awaits: () => sources.references?.requestOf(item as object) };
    } finally {
      this.sources = sources;
    }
  }

  /** Only the live call has the names of all its variables, but to find it takes a walk of the heap. */
  override generatorOf(step: StepNode): Value | undefined {
    const { object } = step;
    const mayLookUp = object && this.readsCalls && this.#lookUps++ < MAX_CALLS;
    const call = mayLookUp && this.#attempt(() => this.sources.references?.callOf(object));
    return call ? this.live.of(call) : super.generatorOf(step);
  }

  /** The one stack that the parts make up, and then the tasks below it. */
  join(parts: Iterable<Part>): StackData[] {
    const read = [...parts];
    const last = read.at(-1);
    const [task, ...others] = last?.tasks ?? [];
    const { name = null, labels = {} } = last ?? {};
    const stack: StackData = {
      ...(task ?? { id: 0, name, labels, waitingMs: null, spawnedBy: null, origin: [] }),
      frames: this.prune(read.flatMap(({ frames }) => frames)),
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
    if (isGenerator(object)) return this.#noted(this.#attempt(() => liveContexts(object, written, this)));
    if (!this.readsCalls || this.#read.has(object)) return this.#read.get(object);
    const contexts = written.flatMap((each) => recordOf(each, this));
    this.#progress.unread.add(contexts, { promise: object, written, callee: node && disposerOf(node)?.object });
    return contexts;
  }

  /** What `make` gives, after a look into the async calls of its stacks. It runs again for as long as a look finds a scope that owns tasks. */
  withOwnedTasks<Made extends { readonly stacks: readonly StackData[] }>(make: () => Made): Made {
    for (;;) {
      const made = make();
      const known = this.owned.size;
      const stacks = this.withObjects(made.stacks);
      if (this.owned.size === known) return { ...made, stacks };
    }
  }

  /** The stacks after a look into their async calls. */
  withObjects(stacks: readonly StackData[]): StackData[] {
    const taken = this.#progress.unread.take(stacks);
    const read = (frame: FrameData): FrameData => {
      const unread = taken.get(frame);
      const call = unread && this.#attempt(() => this.sources.references?.callOf(unread.promise));
      const look = (): ContextData[] | undefined => call && liveContexts(call, unread.written, this, unread.callee);
      const contexts = call && this.within(unread.promise, () => this.#attempt(look));
      if (!contexts) return frame;
      this.#read.set(unread.promise, contexts);
      return changed(frame, { contexts: this.#noted(contexts) });
    };
    return stacks.map((stack) => {
      const frames = stack.frames.map(read);
      return { ...stack, frames, error: joined([stack.error, this.takeError(), ...this.#faults.splice(0)]) };
    });
  }

  #noted(contexts: readonly ContextData[] | undefined): readonly ContextData[] | undefined {
    if (contexts) this.liveLists.add(contexts);
    return contexts;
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
