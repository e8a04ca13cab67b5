import { incomingName, requestLabel } from '../format/request-label.js';
import type { Value } from '../model/value.js';
import type { TaskIdentity } from '../model/wait-graph.js';
import { NONE, type Heap } from './heap.js';
import { incomingIn } from './noted.js';
import { registersOf } from './registers.js';
import type { Scan } from './scan.js';
import { unbound } from './shapes.js';
import type { HeapValues } from './values/values.js';

/** The fields by which a framework's own request, reply or context leads to Node's. */
const WRAPPER_KEYS = ['raw', 'req', 'res', 'incoming', 'outgoing', 'env', 'originalRequest', '@stream'];
const MAX_WRAPPERS = 3;
const MAX_SCOPES = 8;
const NO_LABELS = Object.freeze({});

type RequestTask = { -readonly [Key in keyof TaskIdentity]: TaskIdentity[Key] };

/**
 * Tells which incoming request a suspended call or a callback works for. A heap has no history, but a handler was given
 * its request, and keeps it in a parameter or in a scope.
 */
export class HeapRequests {
  readonly #heap: Heap;
  readonly #values: HeapValues;
  /** By Node's request, response or stream. */
  readonly #tasks = new Map<Value, RequestTask>();
  readonly #found = new Map<number, RequestTask | null>();

  constructor({ heap, noted }: Scan, values: HeapValues) {
    this.#heap = heap;
    this.#values = values;
    for (const node of incomingIn(noted)) {
      const response = values.of(node);
      const task = { name: incomingName(response), labels: NO_LABELS, parent: null, rootId: null };
      for (const value of [response, response.object('req')]) if (value) this.#tasks.set(value, task);
    }
  }

  /** For a response, or a stream of HTTP/2. */
  taskOf(response: Value): TaskIdentity | null {
    return this.#tasks.get(response) ?? null;
  }

  taskOfCall(generator: number): TaskIdentity | null {
    if (this.#tasks.size === 0) return null;
    const heap = this.#heap;
    const registers = [...registersOf(heap, generator).values()];
    // The parameters come before the call's reference to itself. A later variable may be any request, as in a broadcast.
    const parameters = registers.slice(0, Math.max(0, registers.indexOf(generator)));
    const own = [heap.follow(generator, 'receiver'), ...parameters];
    return this.#onlyAmong(own) ?? this.#inScopes(heap.follow(generator, 'context'));
  }

  taskOfCallback(callback: number): TaskIdentity | null {
    if (this.#tasks.size === 0) return null;
    return this.#inScopes(this.#heap.follow(unbound(this.#heap, callback), 'context'));
  }

  /** A module's own variables are shared by all its calls, so the outermost scopes say nothing. */
  #inScopes(innermost: number): RequestTask | null {
    const heap = this.#heap;
    let scope = innermost;
    for (let depth = 0; depth < MAX_SCOPES && heap.isContext(heap.follow(scope, 'previous')); depth++) {
      if (!this.#found.has(scope)) {
        const variables = this.#values.of(scope);
        const nodes = variables.keys().map((key) => this.#values.nodeOf(variables.object(key)));
        this.#found.set(scope, this.#onlyAmong(nodes));
      }
      const task = this.#found.get(scope);
      if (task) return task;
      scope = heap.follow(scope, 'previous');
    }
    return null;
  }

  #onlyAmong(nodes: readonly number[]): RequestTask | null {
    const [task, other] = new Set(nodes.flatMap((node) => this.#behind(node) ?? []));
    if (!task || other) return null;
    // A plain stream of HTTP/2 does not keep its headers, but its handler was given them too.
    task.name ??= this.#nameAmong(nodes);
    return task;
  }

  #nameAmong(nodes: readonly number[]): string | null {
    const headers = nodes.find((node) => this.#heap.follow(node, ':path', 'property') !== NONE);
    if (headers === undefined) return null;
    const [method, path] = [':method', ':path'].map((key) => this.#values.of(headers).string(key));
    return path === undefined ? null : requestLabel(method, '', path, false);
  }

  #behind(node: number, depth = 0): RequestTask | null {
    const heap = this.#heap;
    if (heap.type(node) !== 'object' || heap.isContext(node)) return null;
    const value = this.#values.of(node);
    let task = this.#tasks.get(value) ?? this.#found.get(node);
    if (task !== undefined || depth === MAX_WRAPPERS) return task ?? null;
    const keys = new Set(value.keys());
    task = null;
    for (const key of WRAPPER_KEYS) {
      if (keys.has(key)) task ??= this.#behind(this.#values.nodeOf(value.object(key)), depth + 1);
    }
    if (task && keys.has('raw')) task.name = routeOfFastify(value) ?? task.name;
    if (depth === 0) this.#found.set(node, task);
    return task;
  }
}

/** Fastify keeps the route on its own request, which Node's does not lead to. */
function routeOfFastify(wrapper: Value): string | undefined {
  const request = wrapper.object('request') ?? wrapper;
  const route = request.string('@fastify.context', 'config', 'url');
  const method = request.string('raw', 'method') ?? request.string('raw', '@headers', ':method');
  return route && method && `${method} ${route}`;
}
