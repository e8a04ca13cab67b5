import { isGenerator } from '../engine/generator.js';
import { heapIsSmall, heapRoom, usedHeapBytes } from '../engine/heap-size.js';
import { withInspector } from '../engine/inspector.js';
import { loadedPackages } from '../engine/loaded-packages.js';
import { objectsWith } from '../engine/query-objects.js';
import { formatNumber } from '../format/quantities.js';
import type { Program } from '../glue/types.js';
import type { Callback } from '../model/heap-objects.js';
import type { Reason } from '../model/options.js';
import { orElse } from '../model/or-else.js';
import { isView } from '../model/partial-value.js';
import type { Value } from '../model/value.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { authorOf } from '../source/authors.js';
import type { LiveValues } from './live-values.js';

/** The program is about to be ended, so a walk of a large heap harms nothing. */
const IS_LAST = new Set<Reason | undefined>(['timeout', 'interrupt']);
/** The variables of a live closure are read through the inspector, which is too slow for more. */
const MAX_LIVE_OBJECTS = 1000;

/** What a view of the program rests on. With no graph, only the items at hand are being read. */
export interface Grounds {
  readonly live: LiveValues;
  readonly notes: string[];
  readonly graph?: WaitGraph;
  readonly reason?: Reason | undefined;
}

/** The program as glue sees it: in the heap where that was read, and else live. */
export class ProgramView implements Program {
  readonly #grounds: Grounds;
  readonly #maySearch: boolean;
  #liveObjects: readonly object[] | undefined;
  #packages: ReadonlySet<string | null | undefined> | undefined;
  #callbacks: readonly Callback[] | undefined;

  constructor(grounds: Grounds) {
    this.#grounds = grounds;
    // The heap's size is taken now, before the dump's own work adds to it. The list of its objects needs room too.
    this.#maySearch = heapIsSmall() || (IS_LAST.has(grounds.reason) && heapRoom() > usedHeapBytes());
  }

  /** Where the heap was read, an object that it knows has one view only: the heap's. */
  readonly view = (object: object): Value =>
    isView(object) ? object : (this.#grounds.graph?.viewOf?.(object) ?? this.#grounds.live.of(object));

  readonly mayRun = (packageName: string): boolean =>
    this.#grounds.graph?.objects !== undefined || (this.#packages ??= this.#packagesSeen()).has(packageName);

  readonly objectsWith = (...keys: readonly string[]): readonly Value[] => {
    if (keys.length === 0 || keys.some((key) => typeof key !== 'string')) {
      throw new TypeError("objectsWith() expects the names of fields, such as objectsWith('queue', 'generator')");
    }
    const { graph, notes } = this.#grounds;
    if (graph?.objects) return graph.objects.withFields(keys);
    this.#liveObjects ??= this.#maySearch ? everyObject() : [];
    const found = this.#liveObjects.filter((object) => keys.every((key) => Object.hasOwn(object, key)));
    if (!this.#maySearch || found.length > MAX_LIVE_OBJECTS) {
      const which = this.#maySearch ? `Only ${formatNumber(MAX_LIVE_OBJECTS)} of the` : 'None of the';
      const note = `${which} tasks that a library schedules itself were looked for. Ask for deep to see them all.`;
      if (!notes.includes(note)) notes.push(note);
    }
    return found.slice(0, MAX_LIVE_OBJECTS).map(this.view);
  };

  get callbacks(): readonly Callback[] {
    const { objects, resources = [] } = this.#grounds.graph ?? {};
    return (this.#callbacks ??= [
      ...(objects?.callbacks() ?? []),
      ...resources.flatMap(({ type, value, object }) => {
        const source = type === 'Timeout' ? (value ?? (object && this.view(object))) : undefined;
        const callback = source?.object('_onTimeout');
        return source && callback ? { source, callback } : [];
      }),
    ]);
  }

  /** The generators among the live objects, if glue has had those listed. */
  generatorsSeen(): object[] | undefined {
    return this.#maySearch ? this.#liveObjects?.filter(isGenerator).slice(0, MAX_LIVE_OBJECTS) : undefined;
  }

  #packagesSeen(): ReadonlySet<string | null | undefined> {
    const { graph, reason } = this.#grounds;
    if (IS_LAST.has(reason)) return loadedPackages();
    // A healthy program ends with idle watchers, and is not held up for them. For a stuck one the heap has been read.
    if (reason === 'drained' || reason === 'exit') return new Set();
    const scripts = new Set<string | null>();
    for (const list of graph ? [graph.nodes, graph.resources] : [])
      for (const { origin } of list) for (const { script } of origin) scripts.add(script);
    return new Set([...scripts].map((script) => authorOf(script)?.package));
  }
}

function everyObject(): object[] {
  // The inspector may be denied, or not built in.
  return orElse(() => withInspector((inspector) => objectsWith(inspector, Object.prototype)), []);
}
