import type { Node } from '@babel/types';
import { isRuntimeSite, type Site } from '../model/site.js';
import { plainClassName, type Thenable } from '../model/thenable.js';
import { isFunctionNode } from '../source/names.js';
import { isMember, lastNameOf } from '../source/nodes.js';
import { nodesAt } from '../source/parse.js';
import { bindingOf } from '../source/scope.js';
import { scriptOf } from '../source/script.js';
import { NONE, type Heap } from './heap.js';
import { variableNameOf } from './holders/paths.js';
import type { Answers } from './live/survey.js';
import { registersOf } from './registers.js';
import type { Scan } from './scan.js';
import { awaiterOf, siteOfFunction, unbound } from './shapes.js';
import { isPlainObject } from './values/names.js';
import type { HeapValues } from './values/values.js';

/** A `then`, with the thenable itself where that is sure, or else the prototype that has it. */
interface Found {
  readonly method: number;
  readonly holder: number;
  readonly object?: number;
}

const MAX_LEVELS = 4;
const MAX_RETAINERS = 20;
const MAX_CLOSURES = 200;

/**
 * Finds the thenable that a promise follows. `await` keeps no reference to it, so this goes by what its `then` has left
 * behind: where it put the resolvers, or the call that it started. Or by the variable that was awaited.
 */
export class Thenables {
  readonly #scan: Scan;
  readonly #heap: Heap;
  readonly #values: HeapValues;
  readonly #answers: Answers | undefined;
  /** One for each `then` that is written in the program or a package. */
  readonly #methods: readonly Found[];
  readonly #owners = new Map<string, Found | undefined>();
  readonly #shared = new Map<string, boolean>();
  readonly #paths = new Map<string, readonly Node[] | undefined>();

  constructor(scan: Scan, values: HeapValues, answers: Answers | undefined) {
    const { heap } = scan;
    this.#scan = scan;
    this.#heap = heap;
    this.#values = values;
    this.#answers = answers;
    const all = heap.edgesNamed('then', 'property').flatMap((edge) => this.#asThenable(heap.source(edge)) ?? []);
    const byCode = new Map(all.map(({ method, holder }) => [heap.follow(method, 'shared'), { method, holder }]));
    this.#methods = [...byCode.values()];
  }

  /** `places` are the edges that keep its resolvers. `isKnown` says that the tracker saw it follow a thenable. */
  behind(promise: number, places: readonly number[], isKnown: boolean): Thenable | undefined {
    if (!this.#scan.resolvers.has(promise) || (!isKnown && this.#isInProgramsHands(promise))) return undefined;
    const traces = this.#methods.length === 0 ? [] : places.map((edge) => this.#keeperAbove(edge, isKnown));
    const found = [...traces, this.#starterOf(promise), this.#awaitedAs(promise)].filter((each) => each !== undefined);
    const { method, holder, object } = found.find((each) => each.object !== undefined) ?? found[0] ?? {};
    if (method === undefined || holder === undefined) return undefined;
    const heap = this.#heap;
    const isProxy = object !== undefined && isProxyNode(heap, object);
    const value = object === undefined || isProxy ? undefined : this.#values.of(object);
    const named = object ?? heap.follow(holder, 'constructor', 'property');
    return {
      className: isProxy ? 'Proxy' : isPlainObject(heap, named) ? 'Object' : plainClassName(heap.name(named)),
      site: siteOfFunction(heap, method) ?? undefined,
      value,
      isLikely: !isKnown,
    };
  }

  /** Nothing but V8 has the promise in which `await` wraps a thenable. */
  #isInProgramsHands(promise: number): boolean {
    const heap = this.#heap;
    return heap.retainers(promise).some((edge) => {
      if (this.#scan.ours.has(heap.source(edge))) return false;
      return /^(property|element|context)$/.test(heap.edgeType(edge)) || heap.type(heap.source(edge)) === 'array';
    });
  }

  /** The thenable whose `then` has stored something at the edge, or in a list or a record that is there. */
  #keeperAbove(edge: number, isKnown: boolean, level = 0): Found | undefined {
    const heap = this.#heap;
    const [owner, variable] = [heap.source(edge), variableNameOf(heap, edge)];
    if (this.#scan.ours.has(owner)) return undefined;
    if (variable) return this.#userOf(owner, variable, isKnown);
    const isClass = heap.type(owner) === 'closure';
    const own = this.#asThenable(owner);
    const found = own ?? (isClass ? this.#asThenable(heap.follow(owner, 'prototype', 'property')) : undefined);
    if (found) {
      const isItsOwn = (own && (isKnown || level === 0)) || this.#mentions(found, heap.edgeName(edge));
      const isShared = !isKnown && this.#isAlsoForPromises(found.holder, heap.edgeName(edge));
      return isItsOwn && !isShared ? { ...found, object: own?.object } : undefined;
    }
    const isContainer = heap.type(owner) === 'array' || /^(Array|Map|Set)$/.test(heap.name(owner));
    if (level >= MAX_LEVELS || !(isContainer || isPlainObject(heap, owner))) return undefined;
    const key = `${owner} ${isKnown}`;
    if (!this.#owners.has(key)) {
      const above = Array.from(heap.retainers(owner).subarray(0, MAX_RETAINERS));
      const keepers = above.flatMap((by) => this.#keeperAbove(by, isKnown, level + 1) ?? []);
      // A list that several thenables share does not say whose the entry is.
      const keeper = keepers.length > 1 ? { ...keepers[0]!, object: undefined } : keepers[0];
      this.#owners.set(key, keeper);
    }
    return this.#owners.get(key);
  }

  /** The `then` whose own variable this is, or the only one that can see the variable and names it. */
  #userOf(scope: number, variable: string, isKnown: boolean): Found | undefined {
    const heap = this.#heap;
    const info = heap.follow(scope, 'scope_info');
    const infoOf = ({ method }: Found): number => heap.follow(heap.follow(method, 'shared'), 'name_or_scope_info');
    const own = info === NONE ? undefined : this.#methods.find((found) => infoOf(found) === info);
    if (own) {
      const receiver = this.#asThenable(heap.follow(scope, 'this', 'context'));
      return receiver?.method === own.method ? receiver : own;
    }
    const users = this.#methods.filter(
      (found) => scopesAround(heap, found.method).includes(scope) && this.#mentions(found, variable),
    );
    return users.length === 1 && (isKnown || !this.#isAlsoForPromises(scope, variable)) ? users[0] : undefined;
  }

  /** Whether a method of a prototype, or a function in a scope, may put the resolver of a native promise there too. */
  #isAlsoForPromises(home: number, name: string): boolean {
    const heap = this.#heap;
    const key = `${home} ${name}`;
    if (!this.#shared.has(key)) {
      const functions = heap.isContext(home)
        ? closuresIn(heap, home)
        : heap.edges(home).map((edge) => heap.target(edge));
      const others = functions.filter((method) => heap.type(method) === 'closure' && heap.name(method) !== 'then');
      this.#shared.set(
        key,
        others.some((method) => [name, 'Promise'].every((word) => this.#mentions({ method }, word))),
      );
    }
    return this.#shared.get(key)!;
  }

  /** As in `this.promise.then(resolve, reject)`, `this.exec().then(…)` or `new Runner(this).run().then(…)`. */
  #starterOf(promise: number): Found | undefined {
    const heap = this.#heap;
    const { feeds, awaits, derivations } = this.#scan;
    let source = feeds.get(promise)?.length === 1 && this.#methods.length > 0 ? feeds.get(promise)![0]!.source : NONE;
    for (let level = 0; source !== NONE && level < MAX_LEVELS; level++) {
      for (const edge of heap.retainers(source).subarray(0, MAX_RETAINERS)) {
        const found = heap.edgeType(edge) === 'property' ? this.#asThenable(heap.source(edge)) : undefined;
        if (found && this.#mentions(found, heap.edgeName(edge))) return found;
      }
      const call = awaits.get(source)?.generator;
      if (call !== undefined) {
        const receiver = heap.follow(call, 'receiver');
        const fields = heap.edges(receiver).filter((edge) => heap.edgeType(edge) === 'property');
        const name = heap.name(heap.follow(call, 'function')).split('.').at(-1)!;
        const near = fields.filter((edge) => heap.edgeName(edge) !== '__proto__').map((edge) => heap.target(edge));
        const found = [receiver, ...near].flatMap((node) => this.#asThenable(node) ?? []);
        return found.find((each) => this.#mentions(each, name));
      }
      source = derivations.get(source)?.source ?? NONE;
    }
    return undefined;
  }

  /** As in `await query` or `await this.query`. */
  #awaitedAs(promise: number): Found | undefined {
    const heap = this.#heap;
    const call = awaiterOf(heap, this.#scan.reactions.get(promise)?.[0]?.onFulfilled ?? NONE);
    const site = call === NONE ? undefined : this.#answers?.places[heap.id(call)]?.site;
    if (!site) return undefined;
    const key = `${site.line}:${site.column}:${site.script}`;
    if (!this.#paths.has(key)) this.#paths.set(key, pathToAwait(site));
    const path = this.#paths.get(key);
    const awaiting = path?.at(-1);
    if (!path || awaiting?.type !== 'AwaitExpression') return undefined;
    const evaluate = (node: Node): number => {
      if (node.type === 'ThisExpression') return heap.follow(call, 'receiver');
      if (isMember(node) && !node.computed) return heap.follow(evaluate(node.object), lastNameOf(node), 'property');
      if (node.type !== 'Identifier') return NONE;
      const isLocal = (bindingOf(node.name, path)?.depth ?? -1) >= Math.max(0, path.findLastIndex(isFunctionNode));
      const scopes = scopesAround(heap, call);
      const outer = isLocal ? scopesAround(heap, heap.follow(call, 'function')) : [];
      const scope = scopes.find((each) => !outer.includes(each) && heap.follow(each, node.name, 'context') !== NONE);
      if (scope !== undefined) return this.#values.nodeOf(this.#values.of(scope).object(node.name));
      if (!isLocal || node !== awaiting.argument) return NONE;
      // A frame's own variables have no names in the heap.
      const held = new Set([...registersOf(heap, call).values()].filter((each) => this.#asAwaited(each)));
      return held.size === 1 ? [...held][0]! : NONE;
    };
    return this.#asAwaited(evaluate(awaiting.argument));
  }

  #asAwaited(node: number): Found | undefined {
    const heap = this.#heap;
    if (!isProxyNode(heap, node)) return this.#asThenable(node);
    // A process's memory has names for the two, and a snapshot only numbers.
    const parts = [heap.follow(node, 'target'), heap.follow(node, 'handler'), ...heap.fields(node)];
    const [target = NONE, handler = NONE] = parts.filter((part) => /object|closure/.test(heap.type(part)));
    const method = this.#asThenable(target)?.method ?? methodOf(heap, handler, 'get')?.method;
    return method === undefined ? undefined : { method, holder: node, object: node };
  }

  #asThenable(object: number): Found | undefined {
    const found = methodOf(this.#heap, object, 'then');
    return found && { ...found, object };
  }

  #mentions({ method }: Pick<Found, 'method'>, name: string): boolean {
    return this.#values.mentions.has(method, name.replace(/^#|^<symbol |>$/g, '')) === true;
  }
}

/** An own or inherited method, unless it is Node's or V8's. */
function methodOf(heap: Heap, object: number, name: string): Found | undefined {
  for (const holder of heap.withPrototypes(object)) {
    const method = unbound(heap, heap.follow(holder, name, 'property'));
    if (method === NONE) continue;
    const site = heap.type(method) === 'closure' ? siteOfFunction(heap, method) : null;
    return site && !isRuntimeSite(site) ? { method, holder } : undefined;
  }
  return undefined;
}

function isProxyNode(heap: Heap, node: number): boolean {
  return heap.name(node) === 'system / JSProxy' && heap.type(node) !== 'string';
}

function closuresIn(heap: Heap, scope: number): number[] {
  const referrers = (node: number, name: string): number[] =>
    Array.from(heap.retainers(node).subarray(0, MAX_CLOSURES))
      .filter((edge) => heap.edgeName(edge) === name)
      .map((edge) => heap.source(edge));
  // A class has a scope of its own.
  return [scope, ...referrers(scope, 'previous')].flatMap((each) => referrers(each, 'context'));
}

function scopesAround(heap: Heap, code: number): number[] {
  const scopes = new Set<number>();
  let scope = heap.follow(code, 'context');
  for (; heap.isContext(scope) && !scopes.has(scope); scope = heap.follow(scope, 'previous')) scopes.add(scope);
  return [...scopes];
}

/** In the code that runs, whose names are those that the heap has. */
function pathToAwait(site: Site): readonly Node[] | undefined {
  if (!site.script || isRuntimeSite(site)) return undefined;
  const { source } = scriptOf(site.script, site);
  const path = source && nodesAt(source, site.line ?? 1, site.column ?? 1);
  if (!path) return undefined;
  const index = path.findLastIndex((node) => node.type === 'AwaitExpression');
  return index > path.findLastIndex(isFunctionNode) ? path.slice(0, index + 1) : undefined;
}
