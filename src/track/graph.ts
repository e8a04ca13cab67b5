import { now } from '../host/timers.js';
import { INCOMING_REQUEST } from '../model/resource-types.js';
import { inSameFunction, UNKNOWN_SITE, type Site } from '../model/site.js';
import type { EndNode, Resource, StepFrame, StepNode, WaitGraph, WaitNode } from '../model/wait-graph.js';
import { factsOf, isCombinator } from './facts.js';
import { originWithLead } from './link/leads.js';
import { thenableOf } from './link/thenables.js';
import { pilesAmong } from './piles.js';
import { Relations } from './relations.js';
import { isReferenced } from './resources.js';
import { promisesFeeding } from './subscriptions.js';
import { EnteredTask } from './tasks.js';
import { isFollowing, isWaiting, nearestPending, objectOf, UNSEEN, type Trace } from './trace.js';

/** The synchronous run in which the graph is read. */
export interface Present {
  /** The promise whose job is running. */
  readonly job: Trace | undefined;
  readonly run: number;
  /** The request that the running code works for. */
  readonly request: EnteredTask | undefined;
  /** Innermost first. */
  readonly stack: readonly Site[];
  /** The lines of awaits that were not captured. */
  readonly lateLines: Pick<ReadonlyMap<Trace, Site>, 'get'>;
  readonly originDepth: number;
  /** Whether some promises that were made since tracking began have no trace. */
  readonly hasGaps: boolean;
}

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };
type Shape = DistributiveOmit<WaitNode, keyof Base>;
type Base = Omit<StepNode, 'type' | 'frame' | 'target' | 'inferred'>;
type DistributiveOmit<T, Key extends PropertyKey> = T extends unknown ? Omit<T, Key> : never;

const NONE: readonly never[] = [];

/** Turns the traces that are pending into the graph of what waits for what. */
export function graphOf(traces: readonly Trace[], present: Present, notes: readonly string[]): WaitGraph {
  const builder = new GraphBuilder(traces, present);
  return { ...builder.build(), notes };
}

class GraphBuilder {
  readonly #traces: readonly Trace[];
  readonly #present: Present;
  readonly #relations: Relations;
  readonly #nodes = new Map<Trace, Mutable<WaitNode>>();
  readonly #extraNodes: WaitNode[] = [];
  readonly #resources = new Map<Trace, Resource>();
  readonly #now = now();
  #lastId: number;

  constructor(traces: readonly Trace[], present: Present) {
    this.#traces = traces;
    this.#present = present;
    this.#relations = new Relations(traces, present.originDepth);
    this.#lastId = traces.reduce((last, { id }) => Math.max(last, id), 0);
  }

  build(): Omit<WaitGraph, 'notes'> {
    for (const trace of this.#traces) {
      if (trace.type !== undefined && wasServedAtOnce(trace)) continue;
      if (trace.type !== undefined) this.#resources.set(trace, this.#resourceOf(trace, trace.type));
      else if (this.#relations.standsAlone(trace)) this.#nodeOf(trace);
    }
    // The map grows while it is read, so a chain of any length takes no recursion.
    for (const [trace, node] of this.#nodes) {
      Object.assign(node, this.#shapeOf(trace, node));
      node.startedBy = this.#starterOf(trace);
    }
    const running = this.#linkRunning();
    const nodes = [...this.#nodes.values(), ...this.#extraNodes].sort((a, b) => a.id - b.id);
    for (const [end, settlers] of promisesFeeding(nodes)) Object.assign(end, { settlers });
    const piles = pilesAmong(this.#traces, this.#nodes);
    return { nodes, resources: [...this.#resources.values()], piles, ...(running && { running }) };
  }

  #nodeOf(trace: Trace): Mutable<WaitNode> {
    let node = this.#nodes.get(trace);
    if (node) return node;
    const { role, sites, awaiting, builtin } = factsOf(trace);
    // Nothing else tells a generator's `return()` from its `next()`.
    const made = role === 'request' ? [{ ...UNKNOWN_SITE, functionName: builtin ?? null }, ...sites] : sites;
    const object = objectOf(trace);
    node = {
      type: 'step',
      frame: null,
      target: null,
      id: trace.id,
      origin: role === 'call' ? this.#relations.callersOf(sites) : role === 'await' ? NONE : made,
      waitingMs: trace.run === UNSEEN ? null : this.#now - (awaiting ?? trace).madeAt,
      ageMs: trace.run === UNSEEN ? undefined : this.#now - trace.madeAt,
      task: trace.task ?? null,
      startedBy: null,
      object,
      proof: object ? null : 'collected',
      lostRace: this.#relations.lostRace(trace),
    };
    this.#nodes.set(trace, node);
    return node;
  }

  #shapeOf(trace: Trace, base: Mutable<Base>): Shape {
    const { role, sites, awaiting, builtin, total, earlier } = factsOf(trace);
    const site = sites[0] ?? this.#present.lateLines.get(trace) ?? UNKNOWN_SITE;
    if (isFollowing(trace)) return this.#following(trace, base, role === 'call' ? { kind: 'return', site } : null);
    if (awaiting && isWaiting(awaiting)) {
      const line = factsOf(awaiting).sites[0] ?? this.#present.lateLines.get(awaiting);
      const frame = { kind: 'await', site: line ?? UNKNOWN_SITE, earlier } as const;
      return this.#step(frame, awaiting, !trace.isCaptured || !awaiting.isCaptured);
    }
    if (role === 'call' && (awaiting || !trace.isRetired)) {
      return { type: 'step', frame: { kind: awaiting ? 'call' : 'return', site, approximate: true }, target: null };
    }
    if (role === 'combinator' && isCombinator(builtin)) {
      const members = this.#relations.membersOf(trace).map((member) => this.#nodeOf(member));
      return { type: 'combinator', combinator: builtin, members, total: total || null };
    }
    if (trace.jobs > 0 && role !== 'request') return { type: 'step', frame: null, target: null };
    if (role === 'await') return this.#step({ kind: 'await', site }, trace);
    if (role === 'member') return this.#step(null, trace);
    if (role === 'then') {
      return this.#step(
        sites[0] ? { kind: 'then', site, ...(builtin === 'catch' && { catchOnly: true }) } : null,
        trace,
      );
    }
    if (trace.parent) return this.#step(trace.firstWaiterId === 0 ? { kind: 'await', site } : null, trace);
    return this.#end(trace, meaningOf(trace, this.#present));
  }

  #step(frame: StepFrame | null, derived: Trace, isGuess = false): Shape {
    const parent = this.#relations.parentOf(derived);
    if (parent === undefined) return this.#detached(frame, derived);
    const target = parent.isSettled ? null : this.#nodeOf(parent);
    return { type: 'step', frame, target, ...((isGuess || !derived.parent) && { inferred: true }) };
  }

  /** `then` was called on a promise of a subclass, and which one can't be told. */
  #detached(frame: StepFrame | null, derived: Trace): Shape {
    const { sites } = factsOf(derived);
    const description = 'a promise of a subclass; deep can tell which';
    const end = { ...this.#end(derived, { kind: 'unknown', description }), resources: NONE, settlers: NONE };
    return frame
      ? { type: 'step', frame, target: this.#addNode({ ...this.#nodeOf(derived), ...end, origin: sites }) }
      : end;
  }

  /** The promise was resolved with another, whose `then` has run since. */
  #following(trace: Trace, base: Mutable<Base>, frame: StepFrame | null): Shape {
    const { settlers, resources } = this.#relations.workFor(trace);
    // V8's own call of `then` tells what it follows, whatever else was started for it before.
    const own = settlers.find(
      (each) => each.run === trace.lastJobRun && each.isCaptured && factsOf(each).sites.length === 0,
    );
    const only = own ?? (settlers.length === 1 && resources.length === 0 ? settlers[0] : undefined);
    const thenable = thenableOf(trace);
    if (only) {
      const isNative = !only.isCaptured || factsOf(only).sites.length === 0;
      if (isNative && factsOf(only).role !== 'call' && only.jobs === 0)
        return this.#step(frame, only, !only.isCaptured);
      if (thenable.site) base.thenable = thenable;
      return { type: 'step', frame, target: this.#nodeOf(only), inferred: true };
    }
    const end = this.#end(trace, { kind: 'promise', description: 'a thenable that has not called back' });
    if (frame) return { type: 'step', frame, target: this.#addNode({ ...base, ...end, thenable, origin: NONE }) };
    base.thenable = thenable;
    return end;
  }

  #end(trace: Trace, meaning: EndNode['meaning']): Omit<EndNode, keyof Base> {
    const { settlers, resources } = this.#relations.workFor(trace);
    return {
      type: 'end',
      resources: resources.flatMap((resource) => this.#resources.get(resource) ?? []),
      settlers: settlers.map((settler) => this.#nodeOf(settler)),
      holders: NONE,
      meaning,
    };
  }

  #addNode(node: WaitNode): WaitNode {
    const added = { ...node, id: ++this.#lastId, lostRace: false };
    this.#extraNodes.push(added);
    return added;
  }

  #resourceOf(trace: Trace, type: string): Resource {
    const object = objectOf(trace);
    return {
      id: trace.id,
      type,
      object,
      origin: originWithLead(trace),
      referenced: object !== undefined && isReferenced(type, object),
      waitingMs: this.#now - trace.madeAt,
      task: trace.task ?? null,
      startedBy: this.#starterOf(trace),
      ...(type === INCOMING_REQUEST && {
        isRunning: trace.task === this.#present.request,
        isAsking: trace.task instanceof EnteredTask && trace.task.isAsking,
      }),
    };
  }

  #starterOf(trace: Trace): WaitNode | null {
    const starter = (trace.startedBy = nearestPending(trace.startedBy));
    return starter && starter.run !== UNSEEN ? this.#nodeOf(starter) : null;
  }

  /** Gives the calls that are on the stack their present lines, and makes each lead to the next. */
  #linkRunning(): WaitNode | undefined {
    const { job, run, stack } = this.#present;
    const resumed = job && (factsOf(job).role === 'member' ? job : (factsOf(job).owner ?? job));
    const begun = this.#traces.filter((trace) => trace.run === run && factsOf(trace).role === 'call');
    let first: WaitNode | undefined;
    let last: Mutable<StepNode> | undefined;
    let depth = stack.length;
    for (const trace of resumed ? [resumed, ...begun] : begun) {
      const node = this.#nodes.get(trace);
      const { role, sites, awaiting } = factsOf(trace);
      if (node?.type !== 'step' || node.target || (awaiting && isWaiting(awaiting))) continue;
      const own = awaiting ? factsOf(awaiting).sites[0] : role === 'call' ? sites[0] : undefined;
      const at = stack.findLastIndex((site, index) => index < depth && inSameFunction(site, own));
      if (at < 0 && trace !== resumed) continue;
      if (at >= 0) node.frame = { kind: 'call', site: stack[(depth = at)]! };
      if (last) last.target = node;
      first ??= node;
      last = node;
    }
    return first;
  }
}

function meaningOf(trace: Trace, { hasGaps }: Present): EndNode['meaning'] {
  const { role } = factsOf(trace);
  if (trace.run === UNSEEN) {
    const why = hasGaps ? 'which was not recorded' : 'made before tracking began';
    return { kind: 'unknown', description: `an unknown promise, ${why}; deep can tell what it waits for` };
  }
  if (role === 'uncaptured') return { kind: 'unknown', description: 'a promise that was not captured' };
  if (role === 'request') return { kind: 'unknown', description: 'the next value of an iterator; deep can tell more' };
  return role === 'module' ? { kind: 'module', description: 'a module that has not finished loading' } : null;
}

/** A job of `node:crypto` that ran synchronously, as for `pbkdf2Sync`, seems open until it is collected. */
function wasServedAtOnce(trace: Trace): boolean {
  const isSync = ({ script, functionName }: Site): boolean =>
    Boolean(script?.startsWith('node:internal/crypto/') && functionName?.endsWith('Sync'));
  return trace.type!.endsWith('REQUEST') && factsOf(trace).sites.some(isSync);
}
