import { holdsWith } from '../model/hold.js';
import type { Take } from '../model/take.js';
import type { CombinatorNode, EndNode, StepFrame, StepNode, WaitGraph, WaitNode } from '../model/wait-graph.js';
import { Ends, type End } from './ends.js';
import { frameOfCall, frameOfCallback } from './frames.js';
import { NONE } from './heap.js';
import { isOnStack, nativeHolderOf } from './holders/native.js';
import type { Answers } from './live/survey.js';
import { objectsOfHeap } from './objects.js';
import { requestHold } from './owners/requests.js';
import { pilesIn } from './piles.js';
import { isLostRace, membersOf } from './producers.js';
import { reachableIn } from './reachable.js';
import { delegateOf, iteratorsOf } from './registers.js';
import { HeapRequests } from './requests.js';
import { HeapResources } from './resources.js';
import type { Scan } from './scan.js';
import { standInsFor } from './sliced-strings.js';
import { Thenables } from './thenables.js';
import { HeapValues } from './values/values.js';

export interface GraphOptions {
  /** What the live thread said. A file has nobody to ask. */
  readonly answers?: Answers;
  /** Whether keys that may be data can be shown in a holder's path. */
  readonly locals?: boolean;
  /** The program's objects by node, when the heap is this thread's. */
  readonly objects?: ReadonlyMap<number, object>;
  /** The promises that the tracker saw follow a thenable. */
  readonly followers?: ReadonlySet<object | undefined>;
  /** Finds more of this thread's objects, by their ids. */
  readonly fetch?: (ids: readonly number[]) => ReadonlyMap<number, object>;
  /** What the tracker saw of each object, by its id. It is asked only when there are leases. */
  readonly takes?: (() => ReadonlyMap<number, readonly Take[]>) | undefined;
}

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };
type Shape =
  | Pick<StepNode, 'type' | 'frame' | 'target'>
  | Pick<CombinatorNode, 'type' | 'combinator' | 'members' | 'total'>
  | Pick<
      EndNode,
      'type' | 'resources' | 'heldBy' | 'settlers' | 'holders' | 'holds' | 'meaning' | 'proof' | 'needsSettlers'
    >;

const NO_ORIGIN: WaitNode['origin'] = [];

/** What the heap's thread waits for. */
export function graphOfHeap(scan: Scan, options: GraphOptions = {}): WaitGraph {
  return new GraphBuilder(scan, options).build();
}

class GraphBuilder {
  readonly #scan: Scan;
  readonly #options: GraphOptions;
  readonly #values: HeapValues;
  readonly #requests: HeapRequests;
  readonly #resources: HeapResources;
  readonly #ends: Ends;
  readonly #settled: ReadonlySet<number>;
  /** The generators that are suspended at a `yield`. */
  readonly #idle: ReadonlySet<number>;
  /** By promise, or by idle generator. */
  readonly #nodes = new Map<number, Mutable<WaitNode>>();
  #running: WaitNode | undefined;
  #lastId = 0;

  constructor(scan: Scan, options: GraphOptions) {
    const { answers, locals = false } = options;
    this.#scan = scan;
    this.#options = options;
    this.#values = new HeapValues(
      scan.heap,
      new Map([...standInsFor(scan.heap, answers?.texts ?? {}), ...(options.objects ?? [])]),
    );
    this.#requests = new HeapRequests(scan, this.#values);
    this.#resources = new HeapResources(scan, this.#values, this.#requests, answers, () => ++this.#lastId);
    this.#ends = new Ends(scan, this.#values, this.#resources, locals);
    this.#settled = new Set(answers?.settled);
    this.#idle = new Set(scan.generators.filter((generator) => answers?.places[scan.heap.id(generator)]));
  }

  build(): WaitGraph {
    const { heap, awaits, derivations, reactions, memberships, feeds } = this.#scan;
    const joined = [...memberships.keys(), ...feeds.keys()].filter((promise) => !this.#isSettled(promise));
    const keys = [...awaits.keys(), ...derivations.keys(), ...reactions.keys(), ...joined, ...this.#idle];
    // Ids follow addresses, and so roughly the order in which things were made.
    for (const key of keys.sort((a, b) => heap.id(a) - heap.id(b))) this.#nodeOf(key);
    // The map grows while it is read, so a chain of any length takes no recursion.
    for (const [key, node] of this.#nodes) Object.assign(node, this.#shapeOf(key, node));
    const withNodes = holdsWith((promise: number) => this.#nodes.get(promise));
    for (const [key, holds] of this.#ends.holds()) {
      const node = this.#nodeOf(key);
      // A promise that only relays one in a queue has that one's place, and so needs no task below it.
      const isRelay = node.type === 'end' && node.needsSettlers && holds[0]?.type === 'queue';
      Object.assign(node, { holds: holds.map(withNodes) }, isRelay && { settlers: [] });
    }
    this.#nestLoops();
    this.#passTasksDown();
    this.#nameThenables();
    const running = this.#running && { running: this.#running };
    const pinned = new Map(Array.from(this.#options.objects ?? [], ([node, object]) => [object, node]));
    const values = this.#values;
    const viewOf: WaitGraph['viewOf'] = (object) => (pinned.has(object) ? values.of(pinned.get(object)!) : undefined);
    const nodes = [...this.#nodes.values()];
    const hasLeases = nodes.some(
      (node) => node.type === 'end' && node.holds?.some(({ slots }) => slots?.leases.at(-1)?.values[0]),
    );
    const takes = hasLeases ? this.#options.takes?.() : undefined;
    const takesOf: WaitGraph['takesOf'] = (lease) => takes?.get(heap.id(values.nodeOf(lease)));
    return {
      nodes,
      resources: this.#resources.list,
      host: this.#resources.host,
      homes: this.#ends.homes(),
      piles: this.#piles(),
      notes: [],
      viewOf,
      objects: objectsOfHeap(this.#scan, values, this.#options.answers),
      takesOf,
      ...running,
    };
  }

  #nodeOf(key: number): Mutable<WaitNode> {
    let node = this.#nodes.get(key);
    if (node) return node;
    const { heap, reactions } = this.#scan;
    const lostRace = (reactions.get(key) ?? []).some((each) => isLostRace(heap, each, (p) => this.#isSettled(p)));
    // To look into each idle generator would cost a walk of the heap.
    const object = this.#idle.has(key) ? undefined : this.#options.objects?.get(key);
    const value = this.#values.of(key);
    node = {
      id: ++this.#lastId,
      origin: NO_ORIGIN,
      waitingMs: null,
      startedBy: null,
      proof: null,
      task: this.#taskOf(key),
      object,
      value,
      lostRace,
      type: 'step',
      frame: null,
      target: null,
    };
    this.#nodes.set(key, node);
    return node;
  }

  #taskOf(promise: number): WaitNode['task'] {
    const awaiting = this.#scan.awaits.get(promise);
    if (awaiting) return this.#requests.taskOfCall(awaiting.generator);
    return this.#requests.taskOfCallback(this.#scan.derivations.get(promise)?.onFulfilled ?? NONE);
  }

  #shapeOf(key: number, node: WaitNode): Shape {
    const { heap, awaits, derivations, resolvers, owners } = this.#scan;
    const { answers } = this.#options;
    if (this.#idle.has(key)) {
      const delegate = answers?.places[heap.id(key)]?.isDelegating ? delegateOf(heap, key) : NONE;
      return this.#step(frameOfCall(heap, key, 'yield', answers), this.#idle.has(delegate) ? delegate : NONE);
    }
    const awaiting = awaits.get(key);
    if (awaiting) return this.#step(frameOfCall(heap, awaiting.generator, 'await', answers), awaiting.reaction.source);
    const reaction = derivations.get(key);
    if (reaction) return this.#step(frameOfCallback(heap, reaction), reaction.source);
    const { combinator, members = [], total = null } = membersOf(this.#scan, key) ?? {};
    if (combinator) return { type: 'combinator', combinator, members: members.map((m) => this.#nodeOf(m)), total };
    if (members.length > 0) return this.#step(null, members[0]!);
    if (resolvers.has(key)) return this.#end(this.#ends.held(key));
    const owner = owners.get(key);
    if (owner !== undefined) return this.#unsuspended(key, owner, node);
    const holder = nativeHolderOf(heap, key);
    if (holder?.type === 'running') this.#running ??= node;
    if (holder?.type === 'running' || holder?.type === 'job') return this.#step(null, NONE);
    const awaited = holder?.type === 'builtin' ? this.#ends.awaitedBy(holder.node) : undefined;
    return awaited === undefined ? this.#end(this.#ends.orphaned(key, holder)) : this.#step(null, awaited);
  }

  /** For the promise of a call that is running or about to, or of a request in an async generator's queue. */
  #unsuspended(promise: number, owner: number, node: WaitNode): Shape {
    const { heap, awaits } = this.#scan;
    const hold = requestHold(this.#values, owner, promise);
    const served = hold.ahead ?? NONE;
    if (served !== promise && awaits.has(served)) {
      const end = { resources: [], holders: [], meaning: null, proof: null, settlers: [served], needsSettlers: true };
      return { ...this.#end(end), holds: [{ ...hold, slots: undefined, ahead: this.#nodeOf(served) }] };
    }
    if (isOnStack(heap, owner)) this.#running = node;
    return this.#step(frameOfCall(heap, owner, 'call', undefined), NONE);
  }

  #step(frame: StepFrame | null, target: number): Shape {
    return { type: 'step', frame, target: target === NONE ? null : this.#nodeOf(target) };
  }

  #end({ settlers, ...end }: End): Shape & { type: 'end' } {
    return { type: 'end', ...end, settlers: settlers.map((settler) => this.#nodeOf(settler)) };
  }

  #nameThenables(): void {
    const { answers, followers, fetch } = this.#options;
    const thenables = new Thenables(this.#scan, this.#values, answers);
    const found = [...this.#nodes].flatMap(([key, node]) => {
      const isKnown = node.object !== undefined && followers?.has(node.object) === true;
      const thenable = thenables.behind(key, this.#ends.placesOf(key), isKnown);
      const own = this.#values.nodeOf(thenable?.value);
      return thenable ? { node, thenable, id: own === NONE ? undefined : this.#scan.heap.id(own) } : [];
    });
    const objects = fetch?.(found.flatMap(({ id }) => id ?? []));
    for (const { node, thenable, id = 0 } of found) node.thenable = { ...thenable, object: objects?.get(id) };
  }

  /** Puts an idle generator below the call that is looping over it. */
  #nestLoops(): void {
    if (this.#idle.size === 0) return;
    const { heap, awaits } = this.#scan;
    for (const [promise, { generator }] of awaits) {
      for (const iterator of iteratorsOf(heap, generator)) {
        if (this.#idle.has(iterator)) this.#nodeOf(iterator).startedBy = this.#nodeOf(promise);
      }
    }
  }

  #piles(): WaitGraph['piles'] {
    const { answers, objects } = this.#options;
    const isReachable = (node: number): boolean => reachableIn(this.#scan)[node] === 1;
    const piles = pilesIn(this.#scan, this.#values, (promise) => this.#isSettled(promise), isReachable);
    // A file does not say whether a promise with no waiter has settled.
    return piles
      .filter(({ type }) => answers || type === 'races')
      .map(({ promises, raced, ...pile }) => ({
        ...pile,
        raced: this.#nodes.get(raced ?? NONE),
        objects: promises.flatMap((promise) => objects?.get(promise) ?? []),
      }));
  }

  /** What only one request waits for is its work, as a handler is that takes no parameter. */
  #passTasksDown(): void {
    const owned = [...this.#nodes.values()].filter(({ task }) => task);
    const keys = new Map<WaitNode, number>(
      owned.length > 0 ? Array.from(this.#nodes, ([key, node]) => [node, key]) : [],
    );
    for (const node of owned) {
      const key = node.type === 'step' && node.target ? keys.get(node.target) : undefined;
      if (key === undefined || this.#nodeOf(key).task || this.#scan.reactions.get(key)?.length !== 1) continue;
      owned.push(Object.assign(this.#nodeOf(key), { task: node.task }));
    }
  }

  #isSettled(promise: number): boolean {
    const { heap, reactions } = this.#scan;
    const hasResult = !reactions.has(promise) && heap.follow(promise, 'reactions_or_result') !== NONE;
    return hasResult || this.#settled.has(heap.id(promise));
  }
}
