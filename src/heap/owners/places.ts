import { plainKey } from '../../model/keys.js';
import { NONE, type Heap } from '../heap.js';
import type { HolderSearch } from '../holders/search.js';
import type { Scan } from '../scan.js';
import { authorOfNode } from '../values/authors.js';
import { fieldsOf } from '../values/contents.js';
import { isFieldName, isPlainObject, isTopScope, type Names } from '../values/names.js';
import type { Collection, Collections } from './collections.js';
import { listeningAt } from './listeners.js';
import { linkOf, linksTo, type Link } from './referrers.js';
import { ALL, LOCK_CLASS, QUEUE, USED } from './vocabulary.js';

/** A hold, in nodes. */
export interface Place {
  readonly type: 'listener' | 'queue' | 'field';
  readonly owner: number;
  readonly key: string;
  readonly entry: number;
  readonly collection?: Collection;
}

/** Such as a deferred in a request in a list's node. */
const MAX_WRAPPERS = 3;
const MAX_SHELLS = 6;
const MAX_WITHIN = 4;
const MAX_FIELDS_OF_DEFERRED = 6;
const MAX_RETAINERS_OF_REQUEST = 12;
const ENDPOINT = /^(?:Socket|TLSSocket|WebSocket|Worker|ChildProcess|MessagePort)$/;

/** Climbs from the spot where a callback is stored, past the objects that were made for one wait, to its owner. */
export class Places {
  readonly #scan: Scan;
  readonly #heap: Heap;
  readonly #search: HolderSearch;
  readonly #collections: Collections;
  readonly #names: () => Names;
  readonly #showsValues: boolean;
  readonly #owners = new Map<Collection, Link | undefined>();
  readonly #above = new Map<number, readonly Place[]>();

  constructor(scan: Scan, search: HolderSearch, collections: Collections, names: () => Names, showsValues: boolean) {
    this.#scan = scan;
    this.#heap = scan.heap;
    this.#search = search;
    this.#collections = collections;
    this.#names = names;
    this.#showsValues = showsValues;
  }

  /** The places behind the edges at which a search found callbacks. */
  at(edges: readonly number[], depth = 0): Place[] {
    const links = edges.map((edge) => linkOf(this.#scan, edge)).filter((link) => link !== undefined);
    return links.flatMap((link) => this.#climb(link, depth));
  }

  /** The fields, variables and collections that have the object itself. */
  fieldsWith(node: number): Pick<Place, 'owner' | 'key'>[] {
    return linksTo(this.#scan, node).flatMap((link) => {
      const collection = link.type === 'member' ? this.#collections.around(link) : undefined;
      const stored = link.type === 'member' ? collection && this.#ownerOf(collection) : link;
      return stored ? { owner: stored.from, key: this.#keyOf(stored) } : [];
    });
  }

  /** The objects that the node is a part of, nearest first. */
  within(node: number): number[] {
    const passed = new Set([node]);
    for (const each of passed) {
      const object = this.#heap.isContext(each) ? this.#facadeOf(each) : each;
      const link = this.#isTop(each) || this.#names().isVariable(object) ? undefined : this.#parentOf(object);
      if (link && passed.size <= MAX_WITHIN + MAX_SHELLS) passed.add(link.from);
    }
    const isWhole = (each: number): boolean =>
      each !== node && !this.#collections.isContainer(each) && !this.#isTop(each);
    return [...passed].filter(isWhole).slice(0, MAX_WITHIN);
  }

  #climb(link: Link, depth: number): readonly Place[] {
    const listening = this.#heap.type(link.to) === 'closure' && listeningAt(this.#scan, link, this.#showsValues);
    if (listening) return [{ type: 'listener', owner: listening.emitter, key: listening.event, entry: link.to }];
    const collection = this.#collections.around(link);
    const owner = collection && !this.#isTuple(collection) ? this.#ownerOf(collection) : undefined;
    if (owner) return [{ type: 'queue', owner: owner.from, key: this.#keyOf(owner), entry: link.to, collection }];
    if (this.#scan.handles.has(link.from)) return [];
    const own: Place = { type: 'field', owner: link.from, key: this.#keyOf(link), entry: link.to };
    if (link.type === 'variable') return depth === 0 ? [own] : [];
    const isWrapper =
      depth < MAX_WRAPPERS && !this.#names().isVariable(link.from) && !LOCK_CLASS.test(this.#heap.name(link.from));
    const above = isWrapper ? this.#placesOf(link.from, depth + 1) : [];
    const better = above.filter(({ type }) => type !== 'field');
    if (better.length > 0) return better;
    // A state object or a request says less than the instance that has it.
    const outer = above.filter((place) => this.#isInstance(place.owner) && !this.#reachesEndpoint(link.from));
    return outer.length > 0 ? outer.slice(0, 1) : [own];
  }

  /** Where a wrapper is kept in its turn. */
  #placesOf(wrapper: number, depth: number): readonly Place[] {
    let places = this.#above.get(wrapper);
    if (places) return places;
    this.#above.set(wrapper, []);
    // Any closure may capture a long-lived object, but one that captures a deferred is there to settle it.
    const isDeferred = fieldsOf(this.#heap, wrapper).size <= MAX_FIELDS_OF_DEFERRED;
    const isOfOneWait =
      isDeferred ||
      (this.#heap.retainers(wrapper).length <= MAX_RETAINERS_OF_REQUEST && !this.#reachesEndpoint(wrapper));
    const edges = isOfOneWait
      ? this.#search.holdingOf([wrapper]).places
      : [...this.#heap.retainers(wrapper).subarray(0, 40)];
    const found = this.at(edges, depth);
    // What is in a list of the lent or the running waits in no queue.
    const isLent = found.some(({ type, key }) => {
      const word = plainKey(key);
      return (
        type === 'queue' &&
        (USED.test(word) || (!QUEUE.test(word) && (ALL.test(word) || this.#reachesEndpoint(wrapper))))
      );
    });
    // A request in its queue may point back to an owner, which is no wrapper then.
    places = found.filter(
      ({ type, owner }) => owner !== wrapper && (type === 'field' || (type === 'queue' ? !isLent : isDeferred)),
    );
    this.#above.set(wrapper, places);
    return places;
  }

  /** The link from the first object above the collection that is more than a shell for it. */
  #ownerOf(collection: Collection): Link | undefined {
    if (this.#owners.has(collection)) return this.#owners.get(collection);
    let link = this.#parentOf(collection.node);
    for (let count = 0; link && count < MAX_SHELLS && this.#isPartOfMore(link.from); count++) {
      const shell = this.#heap.isContext(link.from) ? this.#facadeOf(link.from) : link.from;
      const isNamed =
        this.#names().isVariable(shell) &&
        this.#heap.follow(shell, 'table') === NONE &&
        this.#heap.name(shell) !== 'Array';
      const outer = isNamed ? undefined : this.#parentOf(shell, collection);
      // A module loader has the user's exports in its lists, and is no owner of theirs.
      if (!outer || this.#leavesUser(link, outer)) break;
      link = outer;
    }
    this.#owners.set(collection, link);
    return link;
  }

  #leavesUser(inner: Link, outer: Link): boolean {
    const [from, to] = [inner, outer].map((link) => authorOfNode(this.#heap, link.from)?.package);
    return from === null && to !== null;
  }

  /** A library's own queue class is a part of the client or the limiter that has it, unless it has the limit itself. */
  #isPartOfMore(node: number): boolean {
    const heap = this.#heap;
    if (this.#collections.isContainer(node)) return true;
    if (!/Queues?$|List$/.test(heap.name(node)) || this.#collections.hasState(node)) return false;
    const [own, outer] = [node, this.#parentOf(node)?.from ?? NONE].map((each) => authorOfNode(heap, each)?.package);
    return Boolean(own) && own === outer;
  }

  /** Of the links to the node, the one from what it most likely belongs to. A member may point back to its list. */
  #parentOf(node: number, below?: Collection): Link | undefined {
    const heap = this.#heap;
    const links = linksTo(this.#scan, node).filter(
      ({ from, key }) =>
        from !== node && !(below && this.#collections.isIn(below, from)) && !/^[_#]?(?:next|prev|previous)$/.test(key),
    );
    const named = this.#names().parentOf(node);
    const rank = ({ type, from }: Link): number => {
      if (from === named) return 0;
      if (type === 'variable') return isTopScope(heap, from) ? 2 : 3 + 1 / fieldsOf(heap, from).size;
      return type === 'field' ? 1 : 2.5;
    };
    return links.reduce<Link | undefined>((best, link) => (best && rank(best) <= rank(link) ? best : link), undefined);
  }

  /** The object whose methods share the scope. */
  #facadeOf(scope: number): number {
    const heap = this.#heap;
    const users = Array.from(heap.retainers(scope).subarray(0, 40), (edge) => heap.source(edge));
    const links = users
      .filter((user) => heap.type(user) === 'closure')
      .flatMap((method) => linksTo(this.#scan, method));
    return links.find(({ type }) => type === 'field')?.from ?? NONE;
  }

  /** `[resolve, reject]` is one entry of the collection that it is in. */
  #isTuple({ node, members }: Collection): boolean {
    const heap = this.#heap;
    if (heap.name(node) !== 'Array' || members.length > MAX_FIELDS_OF_DEFERRED) return false;
    const shapes = new Set(members.map((member) => `${heap.type(member)} ${heap.follow(member, 'shared')}`));
    return shapes.size > 1 && linksTo(this.#scan, node).some((link) => this.#collections.around(link));
  }

  /** Whether it has a socket or the like for a field, or for a field of a field. */
  #reachesEndpoint(node: number, depth = 2): boolean {
    const heap = this.#heap;
    const parts = [...fieldsOf(heap, node).values()].slice(0, 100).filter((part) => heap.type(part) === 'object');
    return parts.some(
      (part) =>
        ENDPOINT.test(heap.name(part)) ||
        (depth > 1 && this.#isInstance(part) && this.#reachesEndpoint(part, depth - 1)),
    );
  }

  #keyOf({ type, from, key }: Link): string {
    return (type === 'variable' && key !== '') ||
      (type === 'field' && (this.#showsValues || isFieldName(this.#heap, from, key)))
      ? key
      : '…';
  }

  #isInstance(node: number): boolean {
    const heap = this.#heap;
    return (
      heap.type(node) === 'object' &&
      !heap.isContext(node) &&
      !isPlainObject(heap, node) &&
      !/^(?:Array|Map|Set)$/.test(heap.name(node))
    );
  }

  #isTop(node: number): boolean {
    return this.#heap.isContext(node) && isTopScope(this.#heap, node);
  }
}
