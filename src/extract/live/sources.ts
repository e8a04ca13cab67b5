import type { StepNode, WaitGraph, WaitNode } from '../../model/wait-graph.js';

/** The ways into the running thread. They are handed in, because extraction knows neither the tracker nor the heap. */
export interface LiveSources {
  /** Undefined when the heap may not be read. */
  references(): References | undefined;
  /** Undefined when neither the tracker nor the heap can tell what the promise waits on. */
  chainOf(promise: object): Chain | undefined;
  /** V8's frames below the call of taskscope, innermost first. */
  callSites(): readonly NodeJS.CallSite[];
  /** The calls that await the running code, innermost first. Undefined with no tracker. */
  callers(): readonly StepNode[] | undefined;
  /** Why the heap was not read, and how to have it read. */
  readonly advice: string;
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
  entriesOf(stack: object): readonly Entry[];
  /** The promise of the call of an async generator that it is working on. */
  requestOf(generator: object): object | undefined;
  /** The suspended call that will settle the promise. It reads like a generator. */
  callOf(promise: object): object | undefined;
}

/** A member of a DisposableStack. */
export interface Entry {
  readonly value: object | undefined;
  readonly method: object | undefined;
}
