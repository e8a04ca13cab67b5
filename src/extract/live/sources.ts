import type { Dump } from '../../model/dump.js';
import type { DumpRequest } from '../../model/options.js';
import type { Site } from '../../model/site.js';
import type { TaskIdentity, WaitGraph, WaitNode } from '../../model/wait-graph.js';

/** The ways into the running thread. They are handed in, because extraction knows neither the tracker nor the heap. */
export interface LiveSources {
  /** Undefined when the heap may not be read. */
  readonly references: References | undefined;
  /** Why there are no references, and how to get them. */
  readonly advice: string;
  /** Whether the tracker or the heap can tell what promises wait on. */
  readonly hasGraph: boolean;
  /** V8's frames below the call of taskscope, innermost first. */
  readonly callSites: readonly NodeJS.CallSite[];
  /** What `task()` was told of the running code. */
  readonly task: TaskIdentity | undefined;
  /** What the thread waits for. It is empty unless `hasGraph`. */
  graph(): WaitGraph;
  /** The dump of a worker, or undefined if it is not running. */
  readonly askWorker?: ((threadId: number, request: DumpRequest) => Dump | undefined) | undefined;
  /** Undefined for a promise that is in no graph. With `mayReadHeap`, the heap stands in where there is no tracker. */
  chainOf(promise: object, mayReadHeap?: boolean): Chain | undefined;
  /** Whether the tracker has seen a call that is still at an `await` on this site's line. */
  isAwaitedAt(site: Site): boolean;
  /** The nodes that wait for the running code, innermost first. Empty with no tracker. */
  callers(): readonly WaitNode[];
}

/** A promise's place in a graph. */
export interface Chain {
  readonly graph: WaitGraph;
  readonly node: WaitNode;
}

/** What only a heap snapshot shows. */
export interface References {
  delegateOf(generator: object): object | undefined;
  /** Those of the open loops, outermost first, and then that of a `yield*`. */
  iteratorsOf(generator: object): readonly object[];
  /** What native `using` declarations hold, outermost first. */
  resourcesOf(generator: object): readonly DisposableResource[];
  entriesOf(stack: object): readonly DisposableResource[];
  /** The resource of each entry, as far as a polyfill's can be told. */
  polyfilledEntriesOf(stack: object): readonly (object | undefined)[];
  /** The promise of the call of an async generator that it is working on. */
  requestOf(generator: object): object | undefined;
  /** The suspended call that will settle the promise. It reads like a generator. */
  callOf(promise: object): object | undefined;
}

/** What `using` declares, or a member of a DisposableStack. */
export interface DisposableResource {
  readonly value: object | undefined;
  readonly method: object | undefined;
}
