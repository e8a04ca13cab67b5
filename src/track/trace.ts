import type { Capture } from '../engine/call-sites.js';
import type { Site } from '../model/site.js';
import { internOrigin } from './origins.js';
import type { Task } from './tasks.js';

/**
 * What the hooks saw of one promise or resource. The hooks only fill in fields. What they mean is worked out later,
 * and only for what is still pending by then.
 */
export class Trace {
  readonly id: number;
  /** Counts up at the start and the end of each promise job, so the traces of one synchronous run share it. */
  readonly run: number;
  /** The `async_hooks` type of a resource. Undefined for a promise. */
  readonly type: string | undefined;
  readonly isCaptured: boolean;
  readonly task: Task | undefined;
  readonly madeAt: number;
  /** The promise or resource whose callback was running. Dropped when the trace leaves the journal. */
  trigger: Trace | undefined;
  /** The trace before it in the same run. Dropped with `trigger`. */
  previous: Trace | undefined = undefined;
  /** The promise that this one was derived from, by `await` or `then`. */
  parent: Trace | undefined;
  /** Held until it settles or the trace leaves the journal. From then on `facts.weak` has it. */
  object: object | undefined;
  capture: Capture | undefined;
  /** How many frames `capture` had room for. */
  frameLimit = 0;
  /** The object of `parent`. Held until this one's job runs or the trace leaves the journal. */
  awaited: object | undefined = undefined;
  /** The id that the next trace had when a waiter first got this promise's result. */
  receivedAt = 0;
  isSettled = false;
  /** Whether it has left the journal, and so its links are final. */
  isRetired = false;
  /** How many jobs have run for the promise: first its callback if it has one, then one for each thenable it follows. */
  jobs = 0;
  lastJobRun = 0;
  /** The id of the first trace that was derived from this one. */
  firstWaiterId = 0;
  /** The nearest async call that was open when it was made. */
  startedBy: Trace | undefined = undefined;
  /** The promise that it seems to have been started for. */
  serves: Trace | undefined = undefined;
  /** For an await that has resumed: the await at which the same call is suspended now. */
  successor: Trace | undefined = undefined;
  facts: Facts | undefined = undefined;

  constructor(
    id: number,
    run: number,
    type: string | undefined,
    object: object | undefined,
    trigger: Trace | undefined,
    parent: Trace | undefined,
    capture: Capture | undefined,
    task: Task | undefined,
    madeAt: number,
  ) {
    this.id = id;
    this.run = run;
    this.type = type;
    this.isCaptured = capture !== undefined;
    this.task = task;
    this.madeAt = madeAt;
    this.trigger = trigger;
    this.parent = parent;
    this.object = object;
    this.capture = capture;
  }
}

/**
 * What made a promise, as the top of its captured stack tells.
 * - `call`: an async function made its own promise.
 * - `request`: `next()`, `return()` or `throw()` of an async generator.
 * - `module`: V8 began to evaluate a module that has top-level await.
 * - `member`: a combinator called `then` on one of its members.
 * - `promise`: anything else that has no parent, such as `new Promise`.
 */
export type Role =
  'call' | 'request' | 'module' | 'promise' | 'combinator' | 'await' | 'then' | 'member' | 'resource' | 'uncaptured';

/** What was worked out about a trace. */
export class Facts {
  role: Role;
  /** The calls that made it, innermost first, from the first that is not a built-in. */
  sites: readonly Site[];
  /** The built-in that the first of `sites` called, such as `catch` or `race`. */
  readonly builtin: string | null;
  /** The constructor that ran just before `Promise`'s own. For a subclass, it is the same for all instances. */
  readonly constructedBy: Site | undefined;
  weak: WeakRef<object> | undefined = undefined;
  /** For an await, its call. For a member, its combinator. */
  owner: Trace | undefined = undefined;
  /** For a call: its latest await. */
  awaiting: Trace | undefined = undefined;
  /** For a call: the id of its first await, up to which it was on the stack. For a combinator: its last member's. */
  closedAt = 0;
  /** For a call: the origins of what it awaited before, latest first. */
  earlier: readonly (readonly Site[])[] | undefined = undefined;
  /** The user's calls that set off the work, once they were looked for. Empty when they are unknown. */
  lead: readonly Site[] | undefined = undefined;
  /** For a combinator: how many members it was given. */
  total = 0;
  /** Whether `sites` go all the way down to the event loop. */
  isWhole = false;
  /** For what a thenable's `then` may have made: the class of the outermost call's `this`. */
  receiverName: string | undefined = undefined;
  /** For a promise that follows a thenable: its `then`, and the run in which that was called. */
  thenable: { readonly run: number; readonly className: string | undefined; readonly site: Site } | undefined =
    undefined;
  /** For what a library made in its own time: the user's calls that led to it. */
  asker: Asker | undefined = undefined;
  /** For a resource that glue noted. */
  isOpen: ((object: object) => boolean) | undefined = undefined;

  constructor(role: Role, sites: readonly Site[], builtin: string | null = null, constructedBy?: Site) {
    this.role = role;
    this.sites = internOrigin(sites);
    this.builtin = builtin;
    this.constructedBy = constructedBy;
  }
}

export interface Asker {
  /** Innermost first. They may begin in the library. */
  readonly sites: readonly Site[];
  /** The library's stacks on the way from there. */
  readonly passed: readonly (readonly Site[])[];
}

/** The `run` of a promise that was made while nothing was recorded, and is known only because something waits on it. */
export const UNSEEN = -1;

export function unseenTrace(id: number, promise: object): Trace {
  const trace = new Trace(id, UNSEEN, undefined, undefined, undefined, undefined, undefined, undefined, 0);
  trace.facts = Object.assign(new Facts('promise', []), { weak: new WeakRef(promise) });
  trace.isRetired = true;
  return trace;
}

/** Whether it is a callback or an await that has yet to run. */
export function isWaiting(trace: Trace): boolean {
  return !trace.isSettled && trace.jobs === 0;
}

/** The promise or resource, unless it was collected. */
export function objectOf(trace: Trace): object | undefined {
  return trace.object ?? trace.facts?.weak?.deref();
}

/** The nearest call that is still pending, from `call` outward. Shortens the way for the next search. */
export function nearestPending(call: Trace | undefined): Trace | undefined {
  let found = call;
  while (found?.isSettled) found = found.startedBy;
  if (call?.isSettled) call.startedBy = found;
  return found;
}

/** Whether the promise was resolved with another promise or a thenable, and now follows that. */
export function isFollowing(trace: Trace): boolean {
  const { role } = trace.facts ?? {};
  const hasCallback = role === 'then' || role === 'member' || (role === 'uncaptured' && trace.parent?.isSettled);
  return trace.jobs > (hasCallback ? 1 : 0);
}

/** For a trace that leaves the journal: lets go of what only linking needs. */
export function retire(trace: Trace): void {
  trace.isRetired = true;
  trace.object = trace.awaited = trace.capture = trace.trigger = trace.previous = trace.successor = undefined;
  // A queue of the form `tail = tail.then(…)` would otherwise be remembered for ever.
  if (trace.isSettled) trace.parent = trace.serves = undefined;
  else if (trace.parent?.isSettled) trace.parent.parent = undefined;
}
