import { executionAsyncId, executionAsyncResource } from 'node:async_hooks';
import { capture, capturer, type Callee, type Capture } from '../engine/call-sites.js';
import { now } from '../host/timers.js';
import { Allowance } from './allowance.js';
import { PROMISE_EXTRA_FRAMES, RESOURCE_EXTRA_FRAMES, ROUTINE_CAPTURES } from './capture-limits.js';
import { factsOf } from './facts.js';
import { installHooks, type Hooks } from './hooks.js';
import { Journal } from './journal.js';
import { PipedStreams } from './piped.js';
import { resourceKindOf, isHandle, isConnection, isRoutineResource } from './resources.js';
import { Shutter } from './shutter.js';
import { PromiseStamp, ResourceStamp } from './stamp.js';
import { Tasks, type Task } from './tasks.js';
import { objectOf, Trace, unseenTrace } from './trace.js';

let nextId = 1;

/** Installs the hooks, which run at every promise, and so do no more than write down what happened. */
export class Recorder {
  readonly journal: Journal = new Journal((action) => {
    try {
      this.untracked(action);
    } catch (error) {
      this.fault = error;
    }
  });
  readonly #tasks = new Tasks();
  /** The `async_hooks` types that glue wants recorded, each with its way to tell whether a resource is open. */
  readonly notedTypes = new Map<string, (object: object) => boolean>();
  onTick: ((tick: object, args: readonly unknown[]) => void) | undefined;
  originDepth = 0;
  readonly shutter = new Shutter();
  readonly piped = new PipedStreams();
  /** The promise whose job is running. */
  running: Trace | undefined;
  run = 1;
  capturedCount = 0;
  /** How many promises were not recorded, because there were too many. */
  droppedCount = 0;
  /** The latest error that a hook met. */
  fault: unknown;
  readonly #firstId = nextId;
  readonly #stops: (() => void)[];
  readonly #routineCaptures = new Allowance(ROUTINE_CAPTURES);
  #isPaused = false;
  #isInJob = false;
  /** Outside a promise job: the id of the running callback, and the trace of its resource. */
  #callbackId = -1;
  #callback: Trace | undefined;
  #unseenCount = 0;

  constructor() {
    const { fill } = capturer();
    // An error that leaves a hook ends the process. At the end of the stack any call can throw, so no `catch` makes one.
    const init: Hooks['init'] = (promise, parent, entry) => {
      if (this.#isPaused) return;
      try {
        const trace = this.#traceForPromise(promise, parent);
        if (!trace) return;
        // Here, so that V8 has only one frame of ours to skip.
        if (trace.capture && trace.capture !== trace.parent?.capture) {
          fill(trace.capture, entry ?? init);
          this.shutter.charge();
        }
        new PromiseStamp(promise, trace);
        this.journal.add(trace);
      } catch (error) {
        this.fault = error;
      }
    };
    const resource: Hooks['resource'] = (_id, type, _triggerId, object) => {
      if (type === 'PROMISE' || this.#isPaused) return;
      try {
        const args = type === 'TickObject' && (object as { args?: unknown[] }).args;
        if (args) this.onTick?.(object, args);
        if (args && this.shutter.isOpen) this.piped.noteTick(object, args);
        if (resourceKindOf(type)) this.#addResource(type, object, resource);
        else if (this.notedTypes.has(type)) this.noteResource(type, object, this.notedTypes.get(type)!, resource);
        else if (!isConnection(type)) this.tasks.passOnTo(object);
      } catch (error) {
        this.fault = error;
      }
    };
    const settled: Hooks['settled'] = (promise) => {
      try {
        const trace = PromiseStamp.read(promise);
        if (trace) this.journal.settle(trace);
      } catch (error) {
        this.fault = error;
      }
    };
    // The first call of a function compiles it, which throws where the stack is nearly full.
    this.untracked(() => init({}, undefined));
    resource(0, 'PROMISE', 0, {});
    settled({});
    const before: Hooks['before'] = (promise) => this.#beginJob(promise);
    const prepare: Hooks['prepare'] = (promise) => this.#tasks.hideSymbols(promise);
    prepare({});
    const stopHooks = installHooks({ prepare, init, resource, settled, before, after: () => this.#endJob() });
    this.#stops = [stopHooks, () => this.#tasks.stop(), () => this.journal.clear()];
  }

  get recordedCount(): number {
    return nextId - this.#firstId - this.#unseenCount;
  }

  /** The tasks, as the callback that is running sees them. */
  get tasks(): Tasks {
    this.#trigger();
    return this.#tasks;
  }

  stop(): void {
    this.#isPaused = true;
    for (const stop of this.#stops) stop();
  }

  /** Undefined for one that dates from before this recorder. */
  traceOfPromise(promise: object): Trace | undefined {
    return this.#own(PromiseStamp.read(promise));
  }

  traceOfResource(resource: object): Trace | undefined {
    return this.#own(ResourceStamp.read(resource));
  }

  untracked<Result>(action: () => Result): Result {
    const wasPaused = this.#isPaused;
    this.#isPaused = true;
    try {
      return action();
    } finally {
      this.#isPaused = wasPaused;
    }
  }

  /** Records an object that glue treats as a resource. `below` is the function whose callers are its origin. */
  noteResource(type: string, object: object, isOpen: (object: object) => boolean, below: Callee): void {
    const trace = this.#isPaused ? undefined : this.#addResource(type, object, below);
    if (trace) factsOf(trace).isOpen = isOpen;
  }

  /** The same for one that has a task of its own and no origin. It is no part of the work that sampling counts. */
  noteUncaptured(type: string, object: object, task: Task, isOpen: (object: object) => boolean): void {
    if (this.#isPaused || (this.journal.isFull && !this.#makeRoom())) return;
    const trace = new Trace(nextId++, this.run, type, object, undefined, undefined, undefined, task, now());
    this.#unseenCount++;
    factsOf(trace).isOpen = isOpen;
    ResourceStamp.write(object, trace);
    this.journal.add(trace);
  }

  #own(trace: Trace | undefined): Trace | undefined {
    return trace && trace.id >= this.#firstId ? trace : undefined;
  }

  /** A capture of its own is still blank. */
  #traceForPromise(promise: object, parentPromise: object | undefined): Trace | undefined {
    const { shutter } = this;
    const known = parentPromise && this.traceOfPromise(parentPromise);
    if (this.journal.isFull && !mayBeFreshWrapper(known) && !this.#makeRoom()) return undefined;
    const trigger = this.#trigger();
    const task = this.#tasks.current;
    const parent = known ?? (parentPromise && this.#addUnseen(parentPromise));
    if (parent?.firstWaiterId === 0) parent.firstWaiterId = nextId;
    shutter.cutBetweenTasks(parent !== undefined);
    if (!shutter.isOpen && task?.isEntered !== false) {
      return new Trace(nextId++, this.run, undefined, promise, trigger, parent, undefined, task, shutter.time);
    }

    const mayBeThen = this.#isInJob && !trigger?.parent?.isSettled && this.journal.lacks(this.run);
    const depth = this.originDepth + (mayBeThen ? RESOURCE_EXTRA_FRAMES : PROMISE_EXTRA_FRAMES);
    // `await 1` has just wrapped the value in a promise, at the same place.
    const shared = parent?.isSettled && parent.jobs === 0 && mayBeFreshWrapper(parent) ? parent.capture : undefined;
    if (!shared) shutter.readClock();
    const captured = shared ?? capturer().blank(depth);
    this.capturedCount++;
    const trace = new Trace(nextId++, this.run, undefined, promise, trigger, parent, captured, task, shutter.time);
    trace.frameLimit = depth;
    if (!parent?.isRetired || parent.isSettled) trace.awaited = parentPromise;
    return trace;
  }

  #addResource(type: string, resource: object, hook: Callee): Trace | undefined {
    const trigger = this.#trigger();
    const task = this.#tasks.current;
    const { shutter } = this;
    const isCaptured = shutter.isOpen || task?.isEntered === false;
    const isRoutine = isRoutineResource(type, resource);
    if (!isCaptured && (isRoutine || !resourceKindOf(type))) {
      // A timer may be announced more than once.
      if (isRoutine && type !== 'Timeout') this.#tasks.passOnToStep(resource);
      else this.#tasks.passOnTo(resource);
      return undefined;
    }
    if (this.journal.isFull && !this.#makeRoom()) return undefined;
    let captured: Capture | undefined;
    if (isCaptured && (!isRoutine || this.#routineCaptures.take(shutter.time))) {
      shutter.readClock();
      captured = capture(this.originDepth + RESOURCE_EXTRA_FRAMES, hook);
      shutter.charge();
    }
    if (isCaptured) this.capturedCount++;
    const trace = new Trace(nextId++, this.run, type, resource, trigger, undefined, captured, task, shutter.time);
    trace.frameLimit = this.originDepth + RESOURCE_EXTRA_FRAMES;
    if (resourceKindOf(type)) {
      // A timer that is refreshed after it has fired is announced again.
      const earlier = this.traceOfResource(resource);
      if (earlier) earlier.isSettled = true;
      ResourceStamp.write(resource, trace);
    }
    this.journal.add(trace);
    return trace;
  }

  #addUnseen(promise: object): Trace {
    const trace = unseenTrace(nextId++, promise);
    this.#unseenCount++;
    PromiseStamp.write(promise, trace);
    return trace;
  }

  /** The promise or resource whose callback is running. A new callback is where sampling decides anew. */
  #trigger(): Trace | undefined {
    if (this.#isInJob) return this.running;
    const id = executionAsyncId();
    if (id === this.#callbackId) return this.#callback;
    this.#callbackId = id;
    const resource = executionAsyncResource();
    if (this.#tasks.resumeInStep(resource)) {
      this.shutter.resume(false, this.journal.isResting);
      return (this.#callback = undefined);
    }
    const callback = (this.#callback = this.traceOfResource(resource));
    // A socket's or a server's events are not the work of whoever happened to open it.
    if (callback && isHandle(callback.type ?? '')) this.#tasks.resume(undefined);
    else this.#tasks.resumeIn(resource, callback?.task);
    this.shutter.begin(callback?.isCaptured === true && !callback.isRetired);
    return callback;
  }

  #beginJob(promise: object): void {
    if (this.#isPaused) return; // It is a job of our own, in a context that has its own queue.
    const trace = (this.running = this.traceOfPromise(promise));
    this.#tasks.resume(trace?.task);
    this.#isInJob = true;
    this.run++;
    if (trace) {
      if (trace.jobs++ === 0 && trace.parent?.isSettled) this.#receive(trace, trace.parent);
      trace.lastJobRun = this.run;
    }
    this.shutter.resume(trace?.isCaptured === true, this.journal.isResting);
  }

  /** An await or a callback is about to get the result of the promise that it waited for. */
  #receive(receiver: Trace, promise: Trace): void {
    const { ledger } = this.journal;
    if (!receiver.isCaptured) {
      ledger.missedAt = nextId;
      return;
    }
    // Not `untracked`, which would cost a closure at each await.
    const wasPaused = this.#isPaused;
    this.#isPaused = true;
    try {
      const { shutter } = this;
      if (shutter.sampler) shutter.readClock();
      ledger.note(receiver.awaited ?? objectOf(promise), promise, receiver, nextId, shutter.time);
      shutter.charge();
    } catch (error) {
      this.fault = error;
    }
    receiver.awaited = undefined;
    this.#isPaused = wasPaused;
  }

  #endJob(): void {
    if (this.#isPaused) return;
    this.running = this.#callback = undefined;
    this.#isInJob = false;
    this.#callbackId = -1;
    this.run++;
  }

  /** For a program that does not let the event loop turn. Returns whether there is room for another trace. */
  #makeRoom(): boolean {
    if (this.journal.makeRoom(this.running, this.run, this.#trigger())) {
      this.shutter.readClock();
      return true;
    }
    this.droppedCount++;
    return false;
  }
}

/** Until its waiter is made, the wrapper of `await value` looks like an await, so the two are never read apart. */
function mayBeFreshWrapper(trace: Trace | undefined): boolean {
  return trace?.id === nextId - 1 && trace.parent !== undefined && trace.parent.parent === undefined;
}
