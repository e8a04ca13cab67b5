import type { ContextData, FrameData, FrameKind, Leaf } from './dump.js';
import type { HeapObjects } from './heap-objects.js';
import type { Hold } from './hold.js';
import type { Home } from './home.js';
import type { Host } from './host.js';
import type { Pile } from './pile.js';
import type { Site } from './site.js';
import type { Subscription } from './subscription.js';
import type { EntriesOf, Handouts, Take } from './take.js';
import type { Thenable } from './thenable.js';
import type { Value } from './value.js';

/**
 * What one thread waits for. The tracker and the heap reader both fill it.
 * One copy of taskscope hands it to another, so these types may only gain optional members.
 */
export interface WaitGraph {
  /** Every node, those that other nodes point to included. Edges may form rings. */
  readonly nodes: readonly WaitNode[];
  /** The open timers, sockets and other resources, whether or not a task waits on them. */
  readonly resources: readonly Resource[];
  readonly notes: readonly string[];
  /** The one of `notes` that says that sampled mode has left work out. */
  readonly samplingNote?: string | undefined;
  readonly piles?: readonly Pile<WaitNode>[] | undefined;
  /** The outermost of the async calls or callbacks that are on the stack right now. It leads on to the others. */
  readonly running?: WaitNode;
  /** From a heap: what its thread said. A graph without it is of this thread, which can be asked. */
  readonly host?: Host | undefined;
  /** When the heap was read: where libraries keep the resources, by the view of each. */
  readonly homes?: ReadonlyMap<Value, Home> | undefined;
  /** When this thread's heap was read: the snapshot's view of a promise or a resource's object. */
  readonly viewOf?: (object: object) => Value | undefined;
  /** When the heap was read: what it says of the objects that glue works with. */
  readonly objects?: HeapObjects<StepFrame> | undefined;
  /** From the tracker: what promises have handed out. It is listed anew at each call, so that the graph keeps none of it alive. */
  readonly handouts?: (entriesOf: EntriesOf) => readonly Handouts[];
  /** When the tracker's thread had its heap read: the same for the snapshot's view of a lease. */
  readonly takesOf?: (lease: Value) => readonly Take[] | undefined;
}

/** The nodes that glue adds have ids from here on, which no tracker reaches. */
export const FIRST_ITEM_ID = 1e12;

/** One pending promise or suspended generator, and the reason that it has not finished. */
export type WaitNode = StepNode | CombinatorNode | EndNode;

interface NodeBase {
  /** Positive, and unique among the nodes and resources of a graph. Later work has a higher id. */
  readonly id: number;
  /** The synchronous calls that made it, innermost first. For an async call, the first is its caller. */
  readonly origin: readonly Site[];
  /** The time since it last moved. */
  readonly waitingMs: number | null;
  /** The time since it was made. */
  readonly ageMs?: number | undefined;
  readonly task: TaskIdentity | null;
  /** The nearest pending call that started it. */
  readonly startedBy: WaitNode | null;
  /** The promise or generator, when it is in this thread and can still be reached. */
  readonly object: object | undefined;
  /** The view of it, when the node comes from a heap. */
  readonly value?: Value;
  /** The proof, where there is one, that nothing can settle this very promise. */
  readonly proof: 'collected' | 'no-resolver' | null;
  /** Whether it is a member of a `race` or an `any` that has finished. */
  readonly lostRace: boolean;
  /** Set when the promise follows a thenable. */
  readonly thenable?: Thenable | undefined;
}

/** Goes on when one other node settles: a suspended call, a callback, or a promise resolved with another. */
export interface StepNode extends NodeBase {
  readonly type: 'step';
  /** Null when the promise only follows its target, with no code in between. */
  readonly frame: StepFrame | null;
  /** Null when it waits on nothing: a generator at a `yield`, or a call that is about to resume. */
  readonly target: WaitNode | null;
  /** Set when the edge to `target` is likely but not proved, as it is through a thenable. */
  readonly inferred?: true;
}

export interface StepFrame {
  readonly kind: FrameKind;
  /** Where it is suspended. For `then`, the call of `.then`; for `return`, the start of the function. */
  readonly site: Site;
  /** Set when the site is only the start of the function. */
  readonly approximate?: true;
  /** Set for a callback that only handles a rejection. */
  readonly catchOnly?: true;
  /** The frame as it is shown, where glue has looked at this very call. */
  readonly data?: FrameData;
  /** Previews of the variables, from the heap reader. */
  readonly locals?: Readonly<Record<string, string>>;
  /** Contexts that the source knows better than the syntax can tell. */
  readonly contexts?: readonly ContextData[];
  /** The origins of the first and the last few promises that the same call awaited before this one, latest first. */
  readonly earlier?: readonly (readonly Site[])[];
}

export type Combinator = 'all' | 'allSettled' | 'any' | 'race';

export interface CombinatorNode extends NodeBase {
  readonly type: 'combinator';
  readonly combinator: Combinator;
  /** The members that are still pending. */
  readonly members: readonly WaitNode[];
  /** How many members it was given, where that is known. */
  readonly total: number | null;
}

/** The end of a chain: a promise that only a call of its resolvers can settle. */
export interface EndNode extends NodeBase {
  readonly type: 'end';
  /** The resources that were started for it. One of them is likely to settle it. */
  readonly resources: readonly Resource[];
  /** The tasks that were started for it, as in `new Promise((resolve) => work().then(resolve))`. Not a proof. */
  readonly settlers: readonly WaitNode[];
  /** Who holds its resolvers, as paths such as `pool.waiters[0]`. */
  readonly holders: readonly string[];
  /** The same as objects, when the heap was read. */
  readonly holds?: readonly Hold<WaitNode>[] | undefined;
  /** The resource that the heap shows to have a resolver, unless it is only a time limit. */
  readonly heldBy?: Resource | undefined;
  /** Set when the heap shows that nothing but its settlers, or a time limit, can settle it. */
  readonly needsSettlers?: boolean | undefined;
  /** Set when the heap shows that an observer has its resolvers. */
  readonly subscription?: Subscription | undefined;
  /** In the place of a promise: the item that glue has put at the end of a task. */
  readonly item?: unknown;
  /** What the source itself can say about the wait. Glue that knows more comes first. */
  readonly meaning: Meaning | null;
}

export interface Meaning extends Pick<Leaf, 'kind' | 'description' | 'threadId'> {
  /** The description without how far the wait has got. */
  readonly subject?: string;
}

/** A timer, handle or request of the runtime, or an object that glue noted. */
export interface Resource {
  readonly id: number;
  /** The `async_hooks` type, such as `Timeout` or `TCPWRAP`, or the type that glue gave it. */
  readonly type: string;
  readonly object: object | undefined;
  /** The view of it, when it comes from a heap. */
  readonly value?: Value;
  /** Innermost first. */
  readonly origin: readonly Site[];
  /** Whether it holds the process open. */
  readonly referenced: boolean;
  readonly waitingMs: number | null;
  readonly task: TaskIdentity | null;
  readonly startedBy: WaitNode | null;
  /** For an incoming request: set when the code that is running works for it. */
  readonly isRunning?: boolean;
  /** For an incoming request: set when it waits for a dump. */
  readonly isAsking?: boolean;
}

/** What `task()` was told. One object stands for one call of `task()`. */
export interface TaskIdentity {
  readonly name: string | null;
  /** Its own labels over those that it inherits. */
  readonly labels: Readonly<Record<string, string>>;
  /** The call of `task()` that this one ran inside. */
  readonly parent: TaskIdentity | null;
  /** The id of the node for the promise that its function returned, if it returned one. */
  readonly rootId: number | null;
}
