import type { Lease } from '../../model/hold.js';
import { plainKey } from '../../model/keys.js';
import { NONE, type Heap } from '../heap.js';
import type { Mentions } from '../holders/mentions.js';
import { variableNameOf } from '../holders/paths.js';
import type { Scan } from '../scan.js';
import { authorOfFunction, authorOfNode } from '../values/authors.js';
import { contentsOf, fieldsOf, isField } from '../values/contents.js';
import { isTopScope } from '../values/names.js';
import type { Calls } from './calls.js';
import { listeningAt } from './listeners.js';
import { linkOf, linksTo } from './referrers.js';
import { CALLBACK } from './vocabulary.js';

/** Who refers to a lease. Each task is the promise of a suspended call or of a callback. */
export type Keeping = Pick<Lease<number>, 'keeper' | 'tasks' | 'place'>;

/** The owner of a lease. */
export interface Lender {
  readonly owner: number;
  /** The objects that it is a part of. */
  readonly within: readonly number[];
  /** Its collections. One lease may lead to the others through them. */
  readonly lists: readonly number[];
}

interface Visit {
  readonly node: number;
  /** Whether the way here led through a collection. */
  readonly isListed: boolean;
  /** For a scope: the variable that has the lease, or what leads to it. */
  readonly variable?: string | undefined;
}

const MAX_VISITS = 5000;
const MAX_PARTS = 1000;
const PART_DEPTH = 5;
/** A connection has its requests in a field, or in a list in a field. */
const REQUEST_DEPTH = 3;
const IGNORED = new Set(['code', 'other', 'string', 'number']);

/** Searches from a lease up to what can use it. Its owner, and its own sockets and listeners, do not count. */
export class Keepers {
  readonly #scan: Scan;
  readonly #heap: Heap;
  readonly #calls: Calls;
  readonly #mentions: Mentions;
  readonly #isReachable: (node: number) => boolean;

  constructor(scan: Scan, calls: Calls, mentions: Mentions, isReachable: (node: number) => boolean) {
    this.#scan = scan;
    this.#heap = scan.heap;
    this.#calls = calls;
    this.#mentions = mentions;
    this.#isReachable = isReachable;
  }

  /** `lease` has the lent object and its wrappers. */
  of(lease: readonly number[], { owner, within, lists }: Lender): Keeping {
    const heap = this.#heap;
    const parts = this.#partsOf(lease, new Set([owner, ...within, ...lists]));
    // A library's list of all that it has handed out, as an ORM has of its sessions, is not the program's.
    const registries = new Set(
      [...within, ...linksTo(this.#scan, owner).map(({ from }) => from)].filter(
        (node) => authorOfNode(heap, node)?.package,
      ),
    );
    const seen = new Set([owner, ...lists, ...lease]);
    // The scope in which it keeps its state is seen, but not searched: the library's own closures refer to that.
    const visits: Visit[] = lease.filter((node) => !heap.isContext(node)).map((node) => ({ node, isListed: false }));
    const tasks = new Set<number>();
    let isUnsure = !this.#scan.sight.isWhole;
    for (const visit of visits) {
      if (visits.length > MAX_VISITS) return { keeper: 'unknown', tasks: [] };
      for (const edge of heap.retainers(visit.node)) {
        const from = heap.source(edge);
        if (from === owner || this.#isIncidental(edge, from, visit)) continue;
        const place = this.#placeAt(edge, from, parts);
        if (place) return { keeper: 'running', tasks: [], place };
        if (seen.size === seen.add(from).size || this.#scan.handles.has(from)) continue;
        const task = this.#calls.promiseOf(from);
        if (task !== NONE) tasks.add(task);
        else if (['synthetic', 'native'].includes(heap.type(from))) isUnsure ||= !parts.has(visit.node);
        else if (
          !(heap.isContext(from) && isTopScope(heap, from) && this.#isModule(from)) &&
          !(visit.isListed && registries.has(from))
        ) {
          const variable = heap.isContext(from) ? variableNameOf(heap, edge) || visit.variable : undefined;
          visits.push({
            node: from,
            isListed: visit.isListed || linkOf(this.#scan, edge)?.type === 'member',
            variable,
          });
        }
      }
    }
    // A library has calls of its own that last as long as a lease does, and one that nothing can wake keeps nothing.
    const users = [...tasks].flatMap((task) => this.#calls.firstOfUser(task) ?? []);
    const kept = users.length > 0 ? users : [...tasks].filter((task) => this.#isReachable(this.#calls.holderOf(task)));
    if (kept.length > 0 && !isUnsure) return { keeper: 'task', tasks: kept };
    const listener = this.#listenerOfUser(lease);
    if (listener) return { keeper: 'running', tasks: [], place: `its own listener for "${listener}"` };
    // A thread or a child may be at work for a callback that is in no place that we know.
    isUnsure ||= [...parts.keys()].some((part) => /^(?:Worker|ChildProcess)$/.test(heap.name(part)));
    return { keeper: isUnsure ? 'unknown' : 'nobody', tasks: [] };
  }

  /** Whether the reference gives no code a way to use the node. */
  #isIncidental(edge: number, from: number, { node, variable }: Visit): boolean {
    const heap = this.#heap;
    if (heap.edgeType(edge) === 'weak' || IGNORED.has(heap.type(from)) || this.#scan.ours.has(from)) return true;
    const name = heap.edgeName(edge);
    if ((name.includes(' pair in WeakMap') && !isField(heap, edge)) || heap.name(from) === 'system / Map') return true;
    // In the heap, every closure of a scope holds all that any of them uses.
    const isUser =
      heap.type(from) === 'closure' && heap.isContext(node) && authorOfFunction(heap, from)?.package === null;
    return isUser && variable !== undefined && variable !== 'this' && this.#mentions.has(from, variable) === false;
  }

  /** What the reference is, when it is from something that may run at any time. */
  #placeAt(edge: number, from: number, parts: ReadonlyMap<number, number>): string | undefined {
    const heap = this.#heap;
    if (!this.#isReachable(from)) return undefined;
    if (parts.has(from)) {
      const isAwaiting =
        parts.get(from)! <= REQUEST_DEPTH &&
        heap.edgeType(edge) === 'property' &&
        CALLBACK.test(plainKey(heap.edgeName(edge)));
      return isAwaiting ? 'a callback that waits for its answer' : undefined;
    }
    if (heap.follow(from, '_onTimeout', 'property') !== NONE)
      return this.#scan.handles.has(from) ? 'a timer' : undefined;
    const variable = variableNameOf(heap, edge);
    if (variable && !heap.isContext(from) && !heap.isSystem(from, 'ContextCell')) return `the variable ${variable}`;
    const link = linkOf(this.#scan, edge);
    if (link?.type === 'variable') {
      const isUsers =
        isTopScope(heap, link.from) && authorOfNode(heap, link.from)?.package === null && this.#isModule(link.from);
      return isUsers ? `the variable ${link.key}` : undefined;
    }
    const listening = link && heap.type(link.to) === 'closure' ? listeningAt(this.#scan, link, false) : undefined;
    const isForeign = listening && !parts.has(listening.emitter) && authorOfNode(heap, link!.to)?.package === null;
    return isForeign ? `a listener for "${listening.event}"` : undefined;
  }

  /** In a module that shares no variable, the outermost scope is that of a call. */
  #isModule(scope: number): boolean {
    const heap = this.#heap;
    return (
      heap.isSystem(heap.follow(scope, 'extension'), 'SourceTextModule') ||
      !heap.retainers(scope).some((edge) => this.#calls.promiseOf(heap.source(edge)) !== NONE)
    );
  }

  /** The objects that the lease is made of, down to its sockets and timers, each with its depth. One in a scope is deep. */
  #partsOf(lease: readonly number[], outside: ReadonlySet<number>): Map<number, number> {
    const heap = this.#heap;
    const parts = new Map(lease.map((node) => [node, 0]));
    let level = [...lease];
    for (let depth = 0; depth < PART_DEPTH && parts.size < MAX_PARTS; depth++) {
      // A timer leads to all the others of its delay.
      const fields = level.flatMap((node) =>
        [...fieldsOf(heap, node)].filter(([key]) => !key.startsWith('_idle')).slice(0, MAX_PARTS),
      );
      const direct = new Set(
        level
          .filter((node) => parts.get(node) === depth && !heap.isContext(node))
          .flatMap((node) => [...fieldsOf(heap, node).values()]),
      );
      const inner = fields.map(([, part]) => (heap.type(part) === 'closure' ? this.#stateOf(part) : part));
      level = [...new Set(inner)].filter(
        (part) => heap.type(part) === 'object' && !outside.has(part) && !parts.has(part),
      );
      for (const part of level) parts.set(part, direct.has(part) ? depth + 1 : PART_DEPTH);
    }
    return parts;
  }

  /** The scope in which a library's function keeps its state. */
  #stateOf(closure: number): number {
    const scope = this.#heap.follow(closure, 'context');
    return authorOfFunction(this.#heap, closure)?.package && !isTopScope(this.#heap, scope) ? scope : NONE;
  }

  /** A connection that serves the user's listener, as one for notifications does, is in use with no task. */
  #listenerOfUser(lease: readonly number[]): string | undefined {
    const heap = this.#heap;
    const tables = lease.map((node) => [...fieldsOf(heap, heap.follow(node, '_events', 'property'))]);
    const [event] =
      tables.flat().find(([key, node]) => {
        const listeners = contentsOf(heap, node)?.members ?? [node];
        return (
          !/^(?:error|end|close)$/.test(plainKey(key)) &&
          listeners.some((each) => authorOfNode(heap, each)?.package === null)
        );
      }) ?? [];
    return event && /^[a-z]+$/i.test(event) ? event : event && '…';
  }
}
