import { NONE, type Heap, type NodeType } from '../heap.js';
import type { Scan } from '../scan.js';
import { isResolver } from '../shapes.js';
import type { Mentions } from './mentions.js';
import { Paths, variableNameOf, type Path } from './paths.js';

/** Where a promise's resolvers are kept, or the callbacks that can call them. */
export interface Holding {
  /** The edges from the objects that store one, and from the variables that have a resolver itself. */
  readonly places: number[];
  /** The resolvers, and the functions that can call one. */
  readonly callables: Set<number>;
  /** The reactions that have such a callback. */
  readonly reactions: Set<number>;
  /** The async functions and generators that have one in a variable. */
  readonly calls: Set<number>;
  /** The variables that were passed on the way, nearest first. */
  readonly variables: string[];
  /** Those that are at the top level of a module, and have a resolver itself. */
  readonly topVariables: Set<string>;
  /** Whether V8, Node or an add-on was seen to have one. */
  isNative: boolean;
  /** Whether the search gave up. */
  isCutShort: boolean;
}

/** A search that goes further than this says nothing that a person could use. */
const MAX_CALLABLES = 40;
const MAX_RETAINERS = 200;
const NATIVE = new Set<NodeType>(['hidden', 'native', 'synthetic']);

/** Follows resolvers back through the closures that capture them, to the places where those are stored. */
export class HolderSearch {
  readonly mentions: Mentions;
  readonly #heap: Heap;
  readonly #paths: Paths;

  constructor(scan: Scan, mentions: Mentions, showsValues: boolean) {
    const { heap } = scan;
    this.#heap = heap;
    this.#paths = new Paths(scan, showsValues);
    this.mentions = mentions;
  }

  holdingOf(resolvers: readonly number[]): Holding {
    const holding: Holding = {
      places: [],
      callables: new Set(resolvers),
      reactions: new Set(),
      calls: new Set(),
      variables: [],
      topVariables: new Set(),
      isNative: false,
      isCutShort: false,
    };
    const { callables } = holding;
    for (const callable of callables) {
      if ((holding.isCutShort = callables.size > MAX_CALLABLES)) break;
      for (const edge of this.#heap.retainers(callable).subarray(0, MAX_RETAINERS)) {
        for (const next of this.#visit(edge, holding)) callables.add(next);
      }
    }
    return holding;
  }

  /** The ways to the objects that store one. */
  pathsOf({ places }: Holding): Path[] {
    return places.flatMap((edge) => (variableNameOf(this.#heap, edge) ? [] : (this.#paths.through(edge) ?? [])));
  }

  /** Records the edge if it is a place, and returns the functions that can make the call through it. */
  #visit(edge: number, holding: Holding): number[] {
    const heap = this.#heap;
    const owner = heap.source(edge);
    const variable = variableNameOf(heap, edge);
    if (variable) holding.variables.push(variable);
    if (variable && isResolver(heap, heap.target(edge))) holding.places.push(edge);
    if (variable && isResolver(heap, heap.target(edge)) && isTopVariable(heap, owner, variable)) {
      holding.topVariables.add(variable);
    }
    if (heap.isContext(owner)) return this.#usersOf(owner, variable, holding);
    if (heap.isSystem(owner, 'ContextCell')) {
      return [...heap.retainers(owner)].flatMap((by) => this.#usersOf(heap.source(by), variable, holding));
    }
    if (heap.isSystem(owner, 'PromiseCapability') || heap.edgeName(edge).startsWith('bound_')) return [owner];
    // The wrapper that `once` puts around a listener.
    if (heap.type(owner) === 'closure' && heap.edgeName(edge) === 'listener') return [owner];
    if (heap.isSystem(owner, 'PromiseReaction')) {
      holding.reactions.add(owner);
      return [];
    }
    const registers = heap.type(owner) === 'array' ? heap.retainers(owner)[0] : undefined;
    if (heap.edgeName(registers ?? NONE) === 'parameters_and_registers') holding.calls.add(heap.source(registers!));
    if (!variable && this.#paths.isStep(edge)) holding.places.push(edge);
    else if (!variable && heap.edgeType(edge) !== 'weak' && NATIVE.has(heap.type(owner))) holding.isNative = true;
    return [];
  }

  #usersOf(scope: number, variable: string, holding: Holding): number[] {
    const heap = this.#heap;
    // With no text to go by, a module's many functions would all count.
    const isLocal = heap.retainers(scope).length <= MAX_CALLABLES / 2;
    const uses = (closure: number): boolean => !variable || (this.mentions.has(closure, variable) ?? isLocal);
    const users: number[] = [];
    const scopes = new Set([scope]);
    for (const context of scopes) {
      if (scopes.size > MAX_RETAINERS) break;
      for (const edge of heap.retainers(context).subarray(0, MAX_RETAINERS)) {
        const [owner, name] = [heap.source(edge), heap.edgeName(edge)];
        if (heap.edgeType(edge) !== 'internal') continue;
        if (name === 'previous') scopes.add(owner);
        else if (name !== 'context') continue;
        else if (heap.type(owner) === 'closure') users.push(...(uses(owner) ? [owner] : []));
        else if (this.mentions.has(heap.follow(owner, 'function'), variable)) holding.calls.add(owner);
      }
    }
    return users;
  }
}

/** An outermost scope may also be that of a promise's executor, whose parameters have the usual names. */
function isTopVariable(heap: Heap, owner: number, name: string): boolean {
  const scope = heap.isSystem(owner, 'ContextCell') ? heap.source(heap.retainers(owner)[0] ?? 0) : owner;
  if (!heap.isContext(scope) || heap.isSystem(heap.follow(scope, 'extension'), 'SourceTextModule')) return true;
  return (
    !heap.isContext(heap.follow(scope, 'previous')) && !/^_?(.{0,2}|res|rej|resolve|reject|done|callback)$/.test(name)
  );
}
