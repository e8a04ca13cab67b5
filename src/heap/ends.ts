import type { Hold } from '../model/hold.js';
import type { Home } from '../model/home.js';
import type { Value } from '../model/value.js';
import { reach } from '../model/reach.js';
import type { EndNode } from '../model/wait-graph.js';
import { isTimer } from './handles.js';
import { NONE, type Heap } from './heap.js';
import type { NativeHolder } from './holders/native.js';
import type { Path } from './holders/paths.js';
import { HolderSearch, type Holding } from './holders/search.js';
import { tell } from './holders/words.js';
import { Collections } from './owners/collections.js';
import { holdsOf } from './owners/holds.js';
import { homesOf } from './owners/homes.js';
import { Places } from './owners/places.js';
import { reachableIn } from './reachable.js';
import type { HeapResources } from './resources.js';
import type { Scan } from './scan.js';
import { promisesOf, type Reaction } from './shapes.js';
import { Subscriptions } from './subscriptions.js';
import type { HeapValues } from './values/values.js';

/** An {@link EndNode} whose settlers are still promises in the heap. */
export interface End extends Pick<
  EndNode,
  'resources' | 'heldBy' | 'holders' | 'meaning' | 'proof' | 'needsSettlers' | 'subscription'
> {
  readonly origin?: EndNode['origin'];
  readonly settlers: readonly number[];
}

const MAX_RELAYS = 8;
const BARE: End = { resources: [], holders: [], meaning: null, proof: null, settlers: [] };

/** Says what can settle each promise at the end of a chain. */
export class Ends {
  readonly #scan: Scan;
  readonly #search: HolderSearch;
  readonly #resources: HeapResources;
  readonly #reactions: ReadonlyMap<number, Reaction>;
  readonly #subscriptions: Subscriptions;
  readonly #values: HeapValues;
  readonly #showsValues: boolean;
  readonly #holdings = new Map<number, Holding>();

  constructor(scan: Scan, values: HeapValues, resources: HeapResources, showsValues: boolean) {
    this.#resources = resources;
    this.#scan = scan;
    this.#values = values;
    this.#showsValues = showsValues;
    this.#subscriptions = new Subscriptions(scan, values);
    this.#search = new HolderSearch(scan, values.mentions, showsValues);
    this.#reactions = new Map([...scan.reactions.values()].flat().map((reaction) => [reaction.node, reaction]));
  }

  /** For a promise that has resolvers. */
  held(promise: number): End {
    const resolvers = this.#scan.resolvers.get(promise) ?? [];
    const holding = this.#search.holdingOf(resolvers);
    this.#holdings.set(promise, { ...holding, places: [...this.#placesOfBodyRead(holding), ...holding.places] });
    if (this.#isAbandoned(promise)) return this.orphaned(promise, undefined);
    const paths = this.#search.pathsOf(holding);
    const { holders, handles } = tell(this.#scan.heap, paths, holding);
    const resources = handles.flatMap(({ node }) => this.#resources.at(node) ?? []);
    const reactions = [...holding.reactions].flatMap((node) => this.#reactions.get(node) ?? []);
    // A timer beside another holder is as a rule a time limit, and the wait is for the other.
    const isLimit = holders.length > 1 || reactions.length > 0;
    const main = resources.find(({ type }) => type !== 'Timeout' || !isLimit);
    const onlyTimer = reactions.length > 0 && holders.length === 0 && resources.length > 0;
    return {
      proof: resolvers.some((resolver) => this.#isReachable(resolver)) ? null : this.#proved(promise, 'collected'),
      needsSettlers: reactions.length > 0 && this.#scan.sight.isWhole && isAllThere(paths, holding),
      resources,
      holders: onlyTimer ? ['a timer'] : holders,
      heldBy: main,
      meaning: null,
      settlers: withoutCatches(reactions, this.#scan).map(({ node, derived, source }) =>
        this.#scan.derivations.get(derived)?.node === node ? derived : source,
      ),
      ...(reactions.length === 0 && this.#subscriptions.of(promise, holding)),
    };
  }

  /** The edges that keep the resolvers of a promise that {@link held} was asked about. */
  placesOf(promise: number): readonly number[] {
    return this.#holdings.get(promise)?.places ?? [];
  }

  /** Where the resolvers are kept, for all the promises that {@link held} was asked about. */
  holds(): ReadonlyMap<number, readonly Hold<number>[]> {
    const isReachable = (node: number): boolean => this.#isReachable(node);
    const given = { scan: this.#scan, values: this.#values, search: this.#search, showsValues: this.#showsValues };
    const all = holdsOf(this.#holdings, { ...given, isReachable });
    // A dead queue holds nothing up. But a dead emitter or stream still tells that its event has come already.
    const tells = ({ type, owner }: Hold<number>): boolean => type === 'listener' || owner.package === 'node';
    return new Map(Array.from(all, ([key, holds]) => [key, this.#isAbandoned(key) ? holds.filter(tells) : holds]));
  }

  /** Where a library keeps each of the handles that hold the thread open. */
  homes(): ReadonlyMap<Value, Home> {
    const [scan, values] = [this.#scan, this.#values];
    const open = this.#resources.list.filter(({ referenced }) => referenced).map(({ value }) => values.nodeOf(value));
    const places = new Places(scan, this.#search, new Collections(scan), () => values.names, this.#showsValues);
    return homesOf(new Set(open), scan, values, places);
  }

  /** For a promise that has none. */
  orphaned(promise: number, holder: NativeHolder | undefined): End {
    if (!holder) return { ...BARE, proof: this.#proved(promise, 'no-resolver') };
    if (holder.type === 'module') {
      const meaning = { kind: 'module', description: 'a module that has not finished loading' };
      return { ...BARE, meaning, settlers: this.#topLevelAwaits(holder.node) };
    }
    const handle = holder.type === 'wrapper' ? this.#scan.handles.get(holder.node) : undefined;
    const resource = handle && this.#resources.at(handle.node);
    if (resource) return { ...BARE, resources: [resource], heldBy: resource };
    return { ...BARE, holders: ['native code'] };
  }

  /** The promise that a built-in is waiting for, given the context in which it keeps its state. */
  awaitedBy(context: number): number | undefined {
    const { heap } = this.#scan;
    const referrers = (node: number): number[] => Array.from(heap.retainers(node), (edge) => heap.source(edge));
    const handlers = referrers(context).filter((node) => heap.type(node) === 'closure');
    return handlers.flatMap(referrers).flatMap((node) => this.#reactions.get(node)?.source ?? [])[0];
  }

  /** Since undici 7, a call that reads a whole body has the resolver. The wait is wherever that call's own is. */
  #placesOfBodyRead({ calls }: Holding): number[] {
    const { heap, awaits, derivations, resolvers } = this.#scan;
    const call = [...calls].find((each) => heap.name(heap.follow(each, 'function')) === 'readAllBytes');
    let [promise] = call === undefined ? [] : promisesOf(heap, call);
    for (let steps = 0; promise !== undefined && steps < MAX_RELAYS; steps++) {
      const next = (awaits.get(promise)?.reaction ?? derivations.get(promise) ?? this.#scan.feeds.get(promise)?.[0])
        ?.source;
      if (next === undefined) return this.#search.holdingOf(resolvers.get(promise) ?? []).places;
      promise = next;
    }
    return [];
  }

  /** Whether its resolvers are all dead, and only not yet collected. */
  #isAbandoned(promise: number): boolean {
    const { resolvers, sight } = this.#scan;
    return resolvers.get(promise)?.every((resolver) => sight.isGarbage(resolver)) ?? false;
  }

  #isReachable(node: number): boolean {
    return !this.#scan.sight.isWhole || reachableIn(this.#scan)[node] === 1;
  }

  #proved(promise: number, proof: End['proof']): End['proof'] {
    const { sight } = this.#scan;
    return sight.isWhole && sight.confirms(promise) ? proof : null;
  }

  #topLevelAwaits(entry: number): number[] {
    const { heap, awaits } = this.#scan;
    const modules = new Set([entry]);
    for (const module of modules) for (const imported of importsOf(heap, module)) modules.add(imported);
    const promises = [...modules].flatMap((module) => heap.fields(module).flatMap((field) => promisesOf(heap, field)));
    return promises.filter((promise) => awaits.has(promise));
  }
}

/** In `work.then(resolve).catch(reject)`, the second callback is no other way to an end. */
function withoutCatches(reactions: readonly Reaction[], { derivations }: Scan): Reaction[] {
  const derived = new Set(reactions.map((reaction) => reaction.derived));
  const follows = ({ source }: Reaction): boolean =>
    [...reach(new Set([source]), (promise) => [derivations.get(promise)?.source ?? promise])].some((each) =>
      derived.has(each),
    );
  return reactions.filter((reaction) => reaction.onFulfilled !== NONE || !follows(reaction));
}

/** Whether nothing but reactions and time limits has the resolvers. */
function isAllThere(paths: readonly Path[], { isNative, calls, topVariables, isCutShort }: Holding): boolean {
  const isLimit = ({ handle }: Path): boolean => isTimer(handle);
  return paths.every(isLimit) && !isNative && !isCutShort && calls.size + topVariables.size === 0;
}

function importsOf(heap: Heap, module: number): number[] {
  const lists = heap.fields(module).filter((field) => heap.type(field) === 'array');
  const members = lists.flatMap((list) => [...heap.slots(list).values()]);
  // One of the lists has the modules that wait for this one, and they have not begun, so they add no `await`.
  return members.filter((member) => heap.isSystem(member, 'SourceTextModule'));
}
