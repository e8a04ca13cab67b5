/** A place in the original source, after source maps. */
export interface Position {
  readonly functionName: string | null;
  /** The class whose body holds the line. */
  readonly className: string | null;
  /** An absolute path, or `node:…`. */
  readonly file: string | null;
  /** From 1. */
  readonly line: number | null;
  /** From 1. */
  readonly column: number | null;
  /** The line's text, without its indentation. */
  readonly source: string | null;
  /** Set when the line is very long and has no source map. `source` is then only the part around the column. */
  readonly minified?: true;
}

/**
 * - `await`, `yield`: the function is suspended there.
 * - `return`: an async function returned a promise that is still pending.
 * - `then`: a callback that has yet to run.
 * - `call`: a synchronous frame.
 */
export type FrameKind = 'await' | 'yield' | 'return' | 'then' | 'call';

/** One call in a stack. `Inner` is the type of the stacks that its contexts hold. */
export interface FrameData<Inner = StackData> extends Position {
  readonly kind: FrameKind;
  /** Set for Node's frames, ours, and those that glue hides. */
  readonly hidden: boolean;
  /**
   * The package whose code this is, wherever its source map points. Null for the program's own code, and for Node's.
   * Absent in a dump of 0.1.0.
   */
  readonly package?: string | null;
  /** That package's version, where it could be read. */
  readonly packageVersion?: string;
  /** What the frame holds open, outermost first. */
  readonly contexts: readonly ContextData<Inner>[];
  /** Short previews of the frame's variables. Present only when `locals` was asked for. */
  readonly locals?: Readonly<Record<string, string>>;
  /** Set when the position is the start of the function, because the line that it waits on is unknown. */
  readonly approximate?: true;
  /** Set when the line is in no function, but at the top level of its file. */
  readonly topLevel?: true;
  /** The thenable that the call waits for, unless the leaf's description names it. */
  readonly thenable?: ThenableData;
}

/** An object with a `then` that is no native promise, such as a query builder. */
export interface ThenableData extends Pick<Position, 'file' | 'line'> {
  /** `Proxy` for a proxy, and null for a plain object. `file` and `line` are those of its `then`. */
  readonly className: string | null;
  /** Set for a proxy that gave a function for `then`, though the file of that function never names the key. */
  readonly accidental?: true;
  /** Set when only the heap's shape suggests it. */
  readonly likely?: true;
}

/** Something that a frame holds open. */
export interface ContextData<Inner = StackData> {
  /** An `entry` is a member of a DisposableStack or an AsyncDisposableStack. */
  readonly kind: 'using' | 'for-of' | 'finally' | 'entry';
  readonly variableName: string | null;
  readonly line: number | null;
  readonly source: string | null;
  readonly isAsync: boolean;
  /** Whether the frame is leaving the context right now. */
  readonly isExiting: boolean;
  /** What the object is, such as its class. Never its contents. */
  readonly description: string | null;
  /** Where the generator behind the context is suspended. */
  readonly innerStack: Inner | null;
  readonly children: readonly ContextData<Inner>[];
  /** The resource or iterator, where it can be reached. Not enumerable, and never in a dump. */
  readonly object?: unknown;
}

/** What the innermost frame waits on. */
export interface Leaf {
  /**
   * `promise`, `task`, `all`, `allSettled`, `any`, `race`, `timer`, `event`, `stream`, `http`, `socket`, `server`,
   * `request`, `observable`, `file`, `dns`, `process`, `worker`, `unknown`, `value`, or a kind that glue names.
   */
  readonly kind: string;
  readonly description: string;
  /** The ids of the stacks that it waits on. */
  readonly waitsOn: readonly number[];
  /** The calls that made it, outermost first. */
  readonly origin: readonly FrameData[];
  /** In how many ms a time limit ends the wait, if nothing else has. */
  readonly timeLimitMs?: number;
  /** For the kind `pile-up`: how many reactions or promises it stands for. */
  readonly count?: number;
  /** The thread that it waits on. */
  readonly threadId?: number;
  /** For the kind `value`: the item that is no stack. Not enumerable, and never in a dump. */
  readonly value?: unknown;
}

/** One task: a chain of calls, each awaited by exactly one caller. */
export interface StackData {
  /** A task keeps its id from one dump of a tracked thread to the next. */
  readonly id: number;
  readonly name: string | null;
  readonly labels: Readonly<Record<string, string>>;
  /** The time since the innermost frame last moved. */
  readonly waitingMs: number | null;
  /** The time since the task began, where that is 100 ms or more longer. */
  readonly ageMs?: number;
  /** The nearest live task that started this one and does not wait for it. */
  readonly spawnedBy: number | null;
  /** The calls that started the task, outermost first. */
  readonly origin: readonly FrameData[];
  /** Outermost first. */
  readonly frames: readonly FrameData[];
  readonly leaf: Leaf | null;
  /** A fault that was met while this stack was extracted, in glue for example. */
  readonly error: string | null;
  /** For a task that a context of the task in `spawnedBy` owns: that context. */
  readonly scope?: Scope;
  /** Set when the task lost a `race` or an `any` that has finished, unless a package gave up on the user's function. */
  readonly abandoned?: true;
  /**
   * For the outermost stacks of an incoming request that has not been answered in full: its method and its route or path,
   * and the time since it came. A request that has no task is a stack with no frames, whose leaf has the kind `request`.
   */
  readonly request?: { readonly name: string | null; readonly ageMs: number | null } | undefined;
  /** In a dump of several threads: the thread of a stack that is not in the dump's own. */
  readonly threadId?: number;
}

/** A context that owns tasks, such as a nursery. */
export type Scope = Pick<ContextData, 'variableName' | 'line'>;

/** A cause of a hang. */
export interface Finding {
  /** `never-settles`, `deadlock`, `keeps-alive` or `blocked`; from a watchdog, also `long-wait`. */
  readonly kind: string;
  /** The cause. A second line, where there is one, explains the first. */
  readonly message: string;
  /** The stack at the cause first, then all that are stuck behind it. */
  readonly stackIds: readonly number[];
  /** True when it is proved, and false for a true state that is only likely to be the cause. */
  readonly proved?: boolean;
}

/** Where, when and why a dump was taken. */
export interface ProcessInfo {
  readonly pid: number;
  readonly threadId: number;
  readonly node: string;
  /** An ISO 8601 time. */
  readonly takenAt: string;
  readonly reason: string;
  /** The entry script. */
  readonly script?: string;
  /** The working folder. Paths below it are printed relative to it. */
  readonly cwd?: string;
}

/** The saved form of a snapshot. Stacks are listed flat, and nothing is folded. */
export interface Dump {
  readonly version: 1;
  readonly process: ProcessInfo;
  readonly stacks: readonly StackData[];
  readonly findings: readonly Finding[];
  /** What the dump can't know, and the way to find out. */
  readonly notes?: readonly string[];
  /** The threads whose tasks could not be read. A note says why. */
  readonly unreadThreads?: readonly number[];
}
