import type { Host } from '../model/host.js';
import type { Value } from '../model/value.js';
import type { Resource } from '../model/wait-graph.js';
import { isReferenced } from '../track/resources.js';
import type { Answers } from './live/survey.js';
import type { HeapRequests } from './requests.js';
import type { Scan } from './scan.js';
import type { HeapValues } from './values/values.js';

const NO_HISTORY = { object: undefined, origin: [], waitingMs: null, task: null, startedBy: null } as const;

/** A heap's open resources, and what its thread said of them. A file has nobody to ask. */
export class HeapResources {
  /** What stands for others comes first, as it does in the tracker's order. The rest are oldest first. */
  readonly list: readonly Resource[];
  readonly host: Host;
  readonly #byNode = new Map<number, Resource>();

  constructor(
    { heap, handles, noted }: Scan,
    values: HeapValues,
    requests: HeapRequests,
    answers: Answers | undefined,
    newId: () => number,
  ) {
    const valueOf = (id: number | undefined): Value | undefined => {
      const node = id === undefined ? -1 : heap.columns.nodeIds.indexOf(id);
      return node < 0 ? undefined : values.of(node);
    };
    this.host = {
      now: answers?.now,
      process: valueOf(answers?.process),
      parentPort: valueOf(answers?.parentPort),
      poolSize: answers?.poolSize,
      factsOf: (handle) => answers?.handles[heap.id(values.nodeOf(handle))],
    };
    const open = [...noted].flatMap(([node, { type, isOpen }]) => (isOpen(values.of(node)) ? { node, type } : []));
    const orderOf = (node: number): number =>
      values.of(node).number('@async_id_symbol') ??
      values.of(node).number('@owner_symbol', '@async_id_symbol') ??
      heap.id(node);
    const native = [...new Set(handles.values())].sort(
      (a, b) => rankOf(a.type) - rankOf(b.type) || orderOf(a.node) - orderOf(b.node),
    );
    for (const { node, type } of [...open, ...native]) {
      const value = values.of(node);
      const facts = this.host.factsOf(value);
      if (facts?.isOpen === false) continue;
      const state = {
        hasRef: () => (type === 'Timeout' ? value.boolean('@refed') : facts?.isReferenced),
        reading: value.boolean('reading') === true,
        writeQueueSize: facts?.unsentBytes ?? 0,
      };
      const referenced = answers !== undefined && isReferenced(type, state);
      this.#byNode.set(node, { ...NO_HISTORY, id: newId(), type, value, referenced, task: requests.taskOf(value) });
    }
    this.list = [...this.#byNode.values()];
  }

  at(node: number): Resource | undefined {
    return this.#byNode.get(node);
  }
}

/** A server stands for the sockets that it accepted, and a socket or a worker for what it has started. */
function rankOf(type: string): number {
  return type.endsWith('SERVERWRAP') ? 0 : /^(?:TCPWRAP|PIPEWRAP|WORKER)$/.test(type) ? 1 : 2;
}
