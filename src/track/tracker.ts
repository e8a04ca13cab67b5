import { types } from 'node:util';
import { capture, sitesOf } from '../engine/call-sites.js';
import { collectGarbage } from '../engine/collect-garbage.js';
import { isStackOverflow } from '../engine/stack-room.js';
import { pushTo } from '../model/lists.js';
import type { TrackOptions } from '../model/options.js';
import { isRuntimeSite } from '../model/site.js';
import type { TaskIdentity, WaitGraph, WaitNode } from '../model/wait-graph.js';
import type { ActiveTracker } from './active.js';
import { awaitedLines, type AwaitedLine } from './awaited-lines.js';
import { keepTimeoutSignals, mayBeLost } from './collection.js';
import { factsOf } from './facts.js';
import { graphOf } from './graph.js';
import { lateLinesOf } from './late-lines.js';
import { Recorder } from './recorder.js';
import { Sampler } from './sampler.js';
import { objectOf, type Trace } from './trace.js';

const MAX_RUNNING_FRAMES = 200;
const MAX_ANNOTATED_FRAMES = 12;

/** The recorder, as the rest of taskscope and its other copies use it. */
export class ThreadTracker implements ActiveTracker {
  readonly recorder: Recorder = new Recorder();
  readonly #users = new Set<Required<TrackOptions>>();
  readonly #onStop: () => void;

  constructor(onStop: () => void) {
    this.#onStop = onStop;
  }

  retain(options: Required<TrackOptions>): () => void {
    const user = { ...options };
    this.#users.add(user);
    this.#configure();
    return () => {
      if (!this.#users.delete(user)) return;
      if (this.#users.size > 0) return this.#configure();
      this.recorder.stop();
      this.#onStop();
    };
  }

  graph({ collectFirst = false } = {}): WaitGraph {
    const { recorder } = this;
    keepTimeoutSignals(recorder.journal);
    if (collectFirst) collectGarbage();
    recorder.piped.keep();
    const stack = sitesOf(capture(MAX_RUNNING_FRAMES, capture));
    const hasGaps = recorder.droppedCount > 0 || recorder.fault !== undefined;
    const { running: job, run, originDepth, tasks } = recorder;
    const traces = recorder.journal.pending(job);
    const lateLines = recorder.untracked(() => lateLinesOf(traces));
    const present = { job, run, request: tasks.request, stack, lateLines, originDepth, hasGaps };
    const notes = this.#notes();
    const samplingNote = recorder.capturedCount < recorder.recordedCount ? notes[0] : undefined;
    const graph = graphOf(traces, present, notes);
    return { ...graph, samplingNote, handouts: (entriesOf) => recorder.journal.ledger.handouts(entriesOf) };
  }

  mayHaveLostPromises(): boolean {
    return mayBeLost(this.recorder.journal.linked(this.recorder.running));
  }

  keepPending(): void {
    // V8 keeps the target of a WeakRef that was read, for the rest of the job.
    for (const trace of this.recorder.journal) objectOf(trace);
    this.recorder.piped.keep();
  }

  recordCount(): number {
    return this.recorder.journal.size;
  }

  awaitedLines(): { lines: AwaitedLine[]; notes: string[] } {
    return { lines: awaitedLines(this.recorder.journal), notes: this.#notes() };
  }

  noteThenable(object: object, below: (...args: never[]) => unknown): void {
    const { recorder } = this;
    // In sampled mode, most waits have no line to match it with.
    if (recorder.shutter.sampler && !recorder.shutter.sampler.hasCredit) return;
    recorder.journal.addAnnotated({ object, run: recorder.run, capture: capture(MAX_ANNOTATED_FRAMES, below) });
  }

  callers({ nodes, running }: WaitGraph): WaitNode[] {
    const waiters = new Map<WaitNode, WaitNode[]>();
    const awaited = new Set(nodes.flatMap(targetsOf));
    for (const node of nodes) {
      if (node.type === 'step' && node.frame?.kind !== 'await' && !awaited.has(node)) continue;
      for (const target of targetsOf(node)) pushTo(waiters, target, node);
    }
    const callers = new Set<WaitNode>();
    for (let next = running && waiters.get(running); next?.length === 1; next = waiters.get(next[0]!)) {
      if (callers.has(next[0]!)) break;
      callers.add(next[0]!);
    }
    return [...callers];
  }

  idOf(promise: object): number | undefined {
    const trace = this.recorder.traceOfPromise(promise);
    return trace && trace.type === undefined && !trace.isSettled ? trace.id : undefined;
  }

  currentTask(): TaskIdentity | undefined {
    return this.recorder.tasks.current;
  }

  markAsking(): void {
    const { request } = this.recorder.tasks;
    if (request) request.isAsking = true;
  }

  mayHaveTasks(): boolean {
    return this.recorder.journal.some(mayBeTask);
  }

  runTask<Result>(name: string | null, labels: Readonly<Record<string, string>>, action: () => Result): Result {
    return this.recorder.tasks.run(name, labels, (task) => {
      const result = action();
      if (types.isPromise(result)) task.rootId = this.recorder.traceOfPromise(result)?.id ?? null;
      return result;
    });
  }

  untracked<Result>(action: () => Result): Result {
    return this.recorder.untracked(action);
  }

  /** Each user gets at least what it asked for. */
  #configure(): void {
    const users = [...this.#users];
    const budget = Math.max(...users.map((user) => user.budget));
    this.recorder.originDepth = Math.max(...users.map((user) => user.originDepth));
    this.recorder.shutter.sampler = users.some(({ mode }) => mode === 'full') ? undefined : new Sampler(budget);
  }

  #notes(): string[] {
    const { capturedCount, recordedCount, droppedCount, fault, journal } = this.recorder;
    const notes: string[] = [];
    if (this.recorder.shutter.sampler || capturedCount < recordedCount) {
      const share = recordedCount === 0 ? 100 : Math.floor((1000 * capturedCount) / recordedCount) / 10;
      notes.push(`Sampled mode captured ${share}% of the work.`);
    }
    if (droppedCount > 0) {
      const limit = String(journal.live.limit);
      notes.push(`The tracker reached its limit of ${limit} live records, and did not record ${droppedCount} more.`);
    }
    if (isStackOverflow(fault)) notes.push('The stack has overflowed, and the innermost calls then were not recorded.');
    else if (fault instanceof Error) notes.push(`The tracker met a fault, so tasks may be missing: ${fault.message}`);
    return notes;
  }
}

function targetsOf(node: WaitNode): readonly WaitNode[] {
  if (node.type === 'combinator') return node.members;
  return node.type === 'step' && node.target ? [node.target] : [];
}

function mayBeTask(trace: Trace): boolean {
  if (trace.type !== undefined || trace.isSettled) return false;
  const { role, sites } = factsOf(trace);
  const isCode = role === 'call' || role === 'await' || role === 'then';
  return role === 'uncaptured' || (isCode && !sites.every(isRuntimeSite));
}
