import type { Cause } from '../model/cause.js';
import type { ContextData, FrameData } from '../model/dump.js';
import type { Callback } from '../model/heap-objects.js';
import type { Hold } from '../model/hold.js';
import type { Home } from '../model/home.js';
import type { Host } from '../model/host.js';
import type { Subscription } from '../model/subscription.js';
import type { Value } from '../model/value.js';

/** Teaches taskscope about a library. Every hook returns `undefined` for "not mine". */
export interface Glue {
  /** Glue that is registered later replaces glue of the same name. */
  readonly name: string;
  /** Turns an item into the item, or the items in order, that its stack is made of. */
  readonly unwrap?: (item: unknown, program: Program) => Unwrapping;
  /** Lists the library's own top-level tasks, as items. A task that is also reached in another way is shown once. */
  readonly tasks?: (program: Program) => Iterable<unknown> | undefined;
  /** Names an item that is a task, and lists the tasks that it has started. */
  readonly describeTask?: (item: unknown, program: Program) => TaskMeaning | undefined;
  /** Changes how a frame is shown. */
  readonly elaborateFrame?: (frame: FrameData, call: FrameCall) => FrameChange | undefined;
  /** Says what a wait means, and who holds it up. */
  readonly describeLeaf?: (wait: Wait) => WaitMeaning | undefined;
  /** Says why a wait has not ended, when that is likely to be a fault. It is asked whichever glue described the wait. */
  readonly findCause?: (wait: Wait) => Cause | undefined;
  /** Turns a context's object into the generator, or other item, behind it. */
  readonly unwrapContext?: (object: unknown) => Unwrapping;
  /** Changes how a context is shown. */
  readonly elaborateContext?: (context: ContextData) => ContextChange | undefined;
}

/** The ways into the program's objects, live or in a heap. One object stands for one dump, so it can key a cache. */
export interface Program {
  /** The view of one of this thread's objects. A Value is its own view. */
  readonly view: (object: object) => Value;
  /**
   * The objects that have all these fields of their own. Where the heap was not read, it collects garbage and walks the
   * heap, and finds none in a large one unless the program is about to be ended.
   */
  readonly objectsWith: (...keys: readonly string[]) => readonly Value[];
  /** Whether it is worth looking for this package's objects: the heap was read, or the package is seen to be in use. */
  readonly mayRun: (packageName: string) => boolean;
  /** The callbacks of the timers, and where the heap was read those of the pending promises. */
  readonly callbacks: readonly Callback[];
}

/** What glue says of one of its library's tasks. */
export interface TaskMeaning {
  readonly name?: string | undefined;
  /** Items: the tasks that it has started. They are shown under it, whatever it waits on. */
  readonly spawned?: readonly unknown[] | undefined;
}

/** The call behind a frame. Each is undefined where it can't be read, as for the frames of an origin. */
export interface FrameCall {
  /** The generator, or the like object that V8 keeps for a suspended async function. */
  readonly generator: Value | undefined;
  /** Its parameters, its variables and `this`. A heap names only those that a closure uses, and `members()` has all. */
  readonly variables: Value | undefined;
}

/** An item, or an array of items whose frames follow each other. Null and undefined say "not mine". */
export type Unwrapping = object | null | undefined;

/** What glue changes in the way that a frame is shown. */
export interface FrameChange {
  /** Hide the frame. */
  readonly hide?: boolean;
  /** Show the frame without its source line. */
  readonly hideLine?: boolean;
  /** Hide all that the frame calls. */
  readonly prune?: boolean;
  /** Show the frame under this name. */
  readonly functionName?: string;
  /** An item, to show in the place of all that the frame calls and waits on. */
  readonly continueWith?: unknown;
}

/** What glue changes in the way that a context is shown. */
export interface ContextChange {
  /** Leave the context out. */
  readonly hide?: boolean;
  /** Show this text for it. */
  readonly description?: string;
  /** Items: the tasks that this scope owns. A context that has any is shown, whatever `hide` says. */
  readonly children?: readonly unknown[];
}

/** A promise at the end of a chain, or a handle that no task waits on. */
export interface Wait {
  /** Undefined for a bare handle, and once the promise was collected or when it is in another process. */
  readonly promise: object | undefined;
  /** What the task ends in: the promise, its Value in another process, or the last item that glue gave for the task. */
  readonly item: unknown;
  /** The ways into the program's objects. */
  readonly program: Program;
  /** The thenable that the promise follows, where that object was found. */
  readonly thenable?: Value | undefined;
  /** The calls that made the promise or the handle, outermost first, hidden ones included. */
  readonly origin: readonly FrameData[];
  /** The task that waits. It has no frames when the wait is a bare handle. */
  readonly task: TaskView;
  /** The open resources that were started for the promise, in order; or the bare handle. */
  readonly resources: readonly ResourceView[];
  /** Every open resource of the thread, oldest first. It is the same array for every wait of one extraction. */
  readonly openResources: readonly ResourceView[];
  /** The nearest pending call that made the promise or the handle. */
  readonly startedBy: CallView | null;
  /** The pending calls and callbacks that were started for the promise. */
  readonly calls: readonly CallView[];
  /** Who holds the promise's resolvers, when the heap was read. */
  readonly holders: readonly string[];
  /** The same as objects. The one that its owner's normal work would call is first, and a listener for an error last. */
  readonly holds: readonly Hold<TaskView>[];
  /** The timer, handle or request that will call a resolver, when the heap was read. A time limit does not count. */
  readonly heldBy: ResourceView | undefined;
  /**
   * The observer that has the resolvers, when the heap was read.
   * @internal
   */
  readonly subscription?: Subscription | undefined;
  /** What lies outside the heap: the clock, and the addresses of sockets. */
  readonly host: Host;
  /** Whether that task is this one, or waits for it through any others. */
  readonly isPartOf: (task: TaskView) => boolean;
  /** Whether it is proved that nothing can settle the promise. */
  readonly isLost: boolean;
  /** The view of one of this thread's objects, such as `promise`. */
  readonly view: (object: object) => Value;
  /**
   * The live instances of a class. It collects garbage and walks the heap, so ask once for each extraction.
   * Empty where the heap is too large for that, or is another process's.
   */
  readonly instancesOf: (type: object) => readonly Value[];
  /** For each object that a promise of this package has handed out: the last time that one did. Oldest first. */
  readonly takesFrom: (packageName: string) => readonly TakeView[];
  /** Whether the user asked for values. Without it, a description must hold none. */
  readonly locals: boolean;
  /** Every task of the thread, oldest first. It is the same array for every wait of one extraction. */
  readonly tasks: readonly TaskView[];
}

/** A task, as glue sees it. */
export interface TaskView {
  /** Outermost first, hidden ones included. */
  readonly frames: readonly FrameData[];
  /** The calls that started it, outermost first. */
  readonly origin: readonly FrameData[];
  /** The calls that made the promise at its end, outermost first. */
  readonly leafOrigin: readonly FrameData[];
  /** The promise at its end was made after those of the tasks that have a lower number here. */
  readonly leafOrder: number;
  /** The calls that started the frame at this index, outermost first. */
  originOf(frameIndex: number): readonly FrameData[];
  /** The variables of the call at this index, as a {@link FrameCall} has them. Known only when the heap was read. */
  variablesOf(frameIndex: number): Value | undefined;
  /** The origins of the first and the last few promises that the frame at this index awaited before, latest first. */
  earlier(frameIndex: number): readonly (readonly FrameData[])[];
}

/** A call got an object from a promise, as it does a connection from a pool. The tracker does not see it given back. */
export interface TakeView {
  /** The object. Undefined for a function that has been collected. */
  readonly value: Value | undefined;
  /** The user's calls that asked for it, outermost first. Empty when they are unknown. */
  readonly origin: readonly FrameData[];
  /** The task of the call that got it, and where that call is now. Undefined once the call has finished. */
  readonly task: TaskView | undefined;
  readonly frame: FrameData | undefined;
  /** Whether work that was not captured may have taken it since. */
  readonly mayBeStale: boolean;
  /** The tasks that the call has started since and does not wait for, and what the user's code in it has opened. */
  startedSince(): { readonly tasks: readonly TaskView[]; readonly resources: readonly ResourceView[] };
}

/** An open timer, socket or request, as glue sees it. */
export interface ResourceView {
  /** The `async_hooks` type, such as `Timeout` or `TCPWRAP`. */
  readonly type: string;
  /** Node's object for it. Undefined once it was collected, or when it is in another process. */
  readonly object: object | undefined;
  /** The view of that object, which a heap gives for another process too. */
  readonly value: Value | undefined;
  /** Where a library keeps it. Known only when the heap was read, and it holds the process open. */
  readonly home?: Home | undefined;
  /** Outermost first. */
  readonly origin: readonly FrameData[];
  /** Whether it holds the process open. */
  readonly referenced: boolean;
  /** The nearest pending call that started it. */
  readonly startedBy: CallView | null;
}

/** A pending async call. In one extraction, one object stands for one call. */
export interface CallView {
  /** Later calls have a higher one. It compares with a task's `leafOrder`. */
  readonly id: number;
  /** For a callback or a suspended call: what it waits on. */
  readonly target?: CallView | null;
  /** The nearest pending call that started it. */
  readonly startedBy: CallView | null;
}

/** What glue or `annotate` says of a wait. */
export interface WaitMeaning {
  /** The leaf's kind. Default: `promise`. */
  readonly kind?: string;
  /** What the wait is, in the user's terms. */
  readonly description: string;
  /** The description without how far the wait has got, such as `timer` for `timer, fires in 2 s`. Alike waits share it. */
  readonly subject?: string;
  /**
   * Who holds the wait up: items, or members of `wait.tasks`. Any one of them can end the wait by finishing.
   * When all of them wait for this task in turn, that is a deadlock.
   */
  readonly waitsOn?: readonly object[];
  /** Items: tasks to show under the wait. Unlike `waitsOn`, they make no deadlock. */
  readonly children?: readonly unknown[];
  /** Set it when something outside `waitsOn`, such as a time limit, can end the wait too. */
  readonly mayEndAnyway?: boolean;
  /** The resources that belong to the wait, and so are not listed on their own. Default: `wait.resources`. */
  readonly resources?: readonly ResourceView[];
  /** The name of the event that it waits for, such as `exit`, `abort` or `SIGTERM`. */
  readonly event?: string;
  /** The worker thread that it waits on. */
  readonly threadId?: number;
}
