import type { Host } from '../../../model/host.js';
import { pushTo } from '../../../model/lists.js';
import type { Value } from '../../../model/value.js';
import type { CallView, ResourceView, Wait, WaitMeaning } from '../../types.js';
import type { Shortfall } from './content-length.js';

/** A socket, request, child process or the like, in the user's terms. It may stand for several of Node's resources. */
export interface Endpoint {
  readonly kind: string;
  /** What it is, such as `child process cat`. Alike endpoints have the same name. */
  readonly name: string;
  /** What tells it from alike ones, such as `pid 12`. */
  readonly identity?: string | undefined;
  /** How far it has got. */
  readonly state?: string | undefined;
  /** The property by which a program reaches it from its owner, such as `stdout`. */
  readonly role?: string;
  readonly threadId?: number | undefined;
  /** For a request that this thread sends. `unread` has a response that has stopped for want of a reader. */
  readonly stage?: 'sent' | 'body' | 'unread' | undefined;
  /** For a request: its connection. */
  readonly socket?: Value | undefined;
  /** For a request that has no socket yet. */
  readonly queue?: Queue | undefined;
  /** For a request that was ended too soon. */
  readonly shortfall?: Shortfall | undefined;
  /** For a server that is closing: a sentence on the connections that it waits for. */
  readonly lingering?: () => string;
  /** Its streams, and the objects that keep a callback for it. They cost more to find, and only the heap leads to them. */
  readonly holders?: () => readonly (Value | undefined)[];
  /** The objects on which the program can listen to it. */
  readonly emitters: readonly Value[];
  /** The first is the one that tells where it was started. */
  readonly resources: readonly ResourceView[];
  readonly startedBy: CallView | null;
}

/** The sockets that a queued request waits for, in an agent of `node:http` or a pool of undici's. */
export interface Queue {
  /** Such as `its agent`. */
  readonly owner: string;
  /** Such as `maxSockets: 50`. */
  readonly limit: string | undefined;
  /** The requests that have the sockets. */
  readonly users: () => readonly Endpoint[];
}

type Parts = readonly (ResourceView | undefined)[];

/** Builds the endpoint for a resource. The emitters and the parts that are missing are left out. */
export function endpoint(
  own: ResourceView,
  facts: Omit<Endpoint, 'emitters' | 'resources' | 'startedBy'>,
  emitters: readonly (Value | undefined)[] = [],
  parts: Parts = [],
): Endpoint {
  return {
    ...facts,
    emitters: emitters.filter((emitter) => emitter !== undefined),
    resources: [...new Set([own, ...parts])].filter((resource) => resource !== undefined),
    startedBy: own.startedBy,
  };
}

/** A wait on the endpoint. `phrase` says what is wanted of it, given its name. */
export function waitOn(target: Endpoint, phrase = (name: string) => name): WaitMeaning {
  const { kind, state, threadId, resources } = target;
  const subject = phrase(titleOf(target));
  return { kind, description: subject + (state ? `, ${state}` : ''), subject, threadId, resources };
}

export function titleOf({ name, identity }: Endpoint): string {
  return identity ? `${name} (${identity})` : name;
}

/** What is true of all the endpoints, for a wait that is on one of them. */
export function commonTo(endpoints: readonly Endpoint[]): Endpoint | undefined {
  const [first] = endpoints;
  if (!first || endpoints.length === 1) return first;
  if (!endpoints.every(({ name }) => name === first.name)) return undefined;
  const state = endpoints.every((each) => each.state === first.state) ? first.state : undefined;
  return { ...first, state, identity: undefined, threadId: undefined, resources: [] };
}

/** The open resources of a thread, by type and by object. */
export class Inventory {
  /** Whether names may hold values. */
  readonly locals: boolean;
  readonly host: Host;
  readonly #byType = new Map<string, ResourceView[]>();
  readonly #byValue = new Map<Value | undefined, ResourceView>();

  constructor({ openResources, locals, host }: Wait) {
    this.host = host;
    this.locals = locals;
    for (const resource of openResources) {
      if (!resource.value) continue;
      pushTo(this.#byType, resource.type, resource);
      this.#byValue.set(resource.value, resource);
    }
  }

  ofType(...types: readonly string[]): ResourceView[] {
    return types.flatMap((type) => this.#byType.get(type) ?? []);
  }

  of(value: Value | undefined): ResourceView | undefined {
    return this.#byValue.get(value);
  }
}
