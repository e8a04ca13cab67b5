import { pushTo } from '../../../model/lists.js';
import type { CallView, ResourceView, WaitMeaning } from '../../types.js';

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
  /** The objects on which the program can listen to it. */
  readonly emitters: readonly object[];
  /** The first is the one that tells where it was started. */
  readonly resources: readonly ResourceView[];
  readonly startedBy: CallView | null;
}

type Parts = readonly (ResourceView | undefined)[];

/** Builds the endpoint for a resource. The emitters and the parts that are missing are left out. */
export function endpoint(
  own: ResourceView,
  facts: Omit<Endpoint, 'emitters' | 'resources' | 'startedBy'>,
  emitters: readonly (object | undefined)[] = [],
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
  readonly #byType = new Map<string, ResourceView[]>();
  readonly #byObject = new Map<unknown, ResourceView>();

  constructor(resources: readonly ResourceView[], locals: boolean) {
    this.locals = locals;
    for (const resource of resources) {
      // The heap reader has no objects, and describes its resources itself.
      if (!resource.object) continue;
      pushTo(this.#byType, resource.type, resource);
      this.#byObject.set(resource.object, resource);
    }
  }

  ofType(...types: readonly string[]): ResourceView[] {
    return types.flatMap((type) => this.#byType.get(type) ?? []);
  }

  of(object: unknown): ResourceView | undefined {
    return this.#byObject.get(object);
  }
}
