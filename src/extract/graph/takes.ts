import { entriesOf } from '../../engine/weak-entries.js';
import type { TakeView } from '../../glue/types.js';
import type { FrameData } from '../../model/dump.js';
import type { Hold, Lease, Slots } from '../../model/hold.js';
import { pushTo } from '../../model/lists.js';
import { memo } from '../../model/memo.js';
import { reach } from '../../model/reach.js';
import { inSameFunction, isRuntimeSite, isTopLevel, type Site } from '../../model/site.js';
import type { Take } from '../../model/take.js';
import type { Resource, WaitGraph, WaitNode } from '../../model/wait-graph.js';
import { authorAt } from '../../source/authors.js';
import type { Extraction } from '../extraction.js';
import { callerSitesOf, isHelperByName } from './compiled-sites.js';
import type { Draft } from './draft.js';
import type { Drafts } from './drafts.js';
import type { ResourceViews } from './resource-views.js';

/** A pool's own `acquire` is among the first few calls above the promise of a task in its queue. */
const LENDER_DEPTH = 3;

/** Who last took each lease, by what the tracker saw promises hand out. */
export class Takes {
  readonly #graph: WaitGraph;
  readonly #drafts: Drafts;
  readonly #views: ResourceViews;
  readonly #extraction: Extraction;
  readonly #byPackage = new Map<string, TakeView[]>();
  readonly #filled = memo((_: Slots<Draft>) => new Map<readonly Site[], Slots<Draft>>());

  constructor(drafts: Drafts, views: ResourceViews, extraction: Extraction) {
    this.#graph = views.graph;
    this.#drafts = drafts;
    this.#views = views;
    this.#extraction = extraction;
  }

  /** The last take of each object that the package's promises have handed out, oldest first. */
  readonly from = (name: string): readonly TakeView[] => {
    let views = this.#byPackage.get(name);
    if (views) return views;
    const isLent = ({ makers }: Take): boolean => makers.some((site) => packageAt(site) === name);
    views = (this.#graph.handouts?.(entriesOf) ?? [])
      .flatMap(({ object, takes }) =>
        takes
          .filter(isLent)
          .slice(-1)
          .map((take) => ({ object, take })),
      )
      .sort((a, b) => a.take.id - b.take.id)
      .map(({ object, take }) => this.#viewOf(take, object));
    this.#byPackage.set(name, views);
    return views;
  };

  /** The hold of a promise that has this origin, with the last taker of each lease. */
  fill(hold: Hold<Draft>, origin: readonly Site[]): Hold<Draft> {
    const { slots } = hold;
    if (!slots || !this.#graph.takesOf) return hold;
    const known = this.#filled(slots);
    const leases = (): Lease<Draft>[] => slots.leases.map((lease) => this.#withTaker(lease, origin));
    if (!known.has(origin)) known.set(origin, { ...slots, leases: leases() });
    return { ...hold, slots: known.get(origin) };
  }

  #withTaker(lease: Lease<Draft>, waiter: readonly Site[]): Lease<Draft> {
    const takes = lease.values.flatMap((value) => lastTake(this.#graph.takesOf!(value) ?? [], waiter) ?? []);
    const [take] = takes.sort((a, b) => b.id - a.id);
    if (!take || take.mayBeStale || take.origin.length === 0) return lease;
    // Where the heap could not tell who has the lease, its taker is the likeliest.
    const call = indexOf(this.#graph).nodes.get(take.callId);
    const taker = lease.keeper === 'unknown' && call && this.#drafts.draftOf(call);
    return { ...lease, takenAt: this.#originOf(take), tasks: taker ? [taker] : lease.tasks };
  }

  #viewOf(take: Take, object: object | undefined): TakeView {
    const receiver = this.#receiverOf(take);
    const frame = receiver?.type === 'step' ? receiver.frame : null;
    const originOf = (): readonly FrameData[] => this.#originOf(take);
    return {
      value: object && this.#views.view(object),
      // Locating an origin reads source files, and most takes are of no lease.
      get origin() {
        return originOf();
      },
      task: this.#drafts.nearest(receiver),
      frame: frame ? this.#extraction.frame(frame.kind, frame.site) : undefined,
      mayBeStale: take.mayBeStale,
      startedSince: () => this.#startedSince(take.id, receiver),
    };
  }

  #originOf({ origin }: Take): readonly FrameData[] {
    return this.#extraction.origin(isHelperByName(origin[0]) ? callerSitesOf(origin) : origin);
  }

  /** A module's top level has no promise of its own to be followed by, but it runs only once. */
  #receiverOf({ receiverId, origin: [site] }: Take): WaitNode | undefined {
    const { nodes, topLevels } = indexOf(this.#graph);
    return nodes.get(receiverId) ?? (site && isTopLevel(site) ? topLevels.get(site.script) : undefined);
  }

  #startedSince(id: number, call: WaitNode | undefined): ReturnType<TakeView['startedSince']> {
    if (!call) return { tasks: [], resources: [] };
    const { started, opened } = indexOf(this.#graph);
    const awaited = reach(new Set([call]), (node) => this.#drafts.edges.targetsOf(node));
    const work = [...reach(new Set([call]), (node) => (started.get(node) ?? []).filter((each) => each.id >= id))];
    const own = new Set([...awaited].map((node) => this.#drafts.draftOf(node)));
    const tasks = new Set(work.flatMap((node) => this.#drafts.draftOf(node) ?? []));
    const resources = work.flatMap((node) => opened.get(node) ?? []).filter((resource) => resource.id >= id);
    return {
      tasks: [...tasks].filter((draft) => draft.isVisible && !own.has(draft)),
      resources: this.#views.of(
        resources.filter(({ origin }) => packageAt(origin.find((site) => !isRuntimeSite(site))) === null),
      ),
    };
  }
}

/**
 * An object also comes out of promises that lend nothing, as when a helper returns the connection that it was given.
 * A take is one that went through the code at which the present waiter waits.
 */
function lastTake(takes: readonly Take[], waiter: readonly Site[]): Take | undefined {
  const [made] = waiter;
  const isUsers = packageAt(made) === null;
  const isLender = (site: Site): boolean =>
    isUsers && packageAt(site) === null
      ? waiter.slice(0, LENDER_DEPTH).some((each) => inSameFunction(each, site))
      : site.script === made?.script;
  const at = takes.findLastIndex(({ makers }) => makers.some(isLender));
  const take = takes[at];
  // The user's own pool may lend in more than one way.
  const mayBeLater = ({ makers, origin }: Take): boolean =>
    isUsers && makers.some(({ script }) => script === made!.script) && !inSameFunction(origin[0], take?.origin[0]);
  return takes.slice(at + 1).some(mayBeLater) ? undefined : take;
}

const authorOfSite = memo((site: Site) => authorAt(site));

function packageAt(site: Site | undefined): string | null | undefined {
  return site && authorOfSite(site)?.package;
}

const indexOf = memo(({ nodes, resources }: WaitGraph) => {
  const started = new Map<WaitNode | null, WaitNode[]>();
  const opened = new Map<WaitNode | null, Resource[]>();
  const topLevels = new Map<string | null, WaitNode>();
  for (const resource of resources) pushTo(opened, resource.startedBy, resource);
  for (const node of nodes) {
    pushTo(started, node.startedBy, node);
    const site = node.type === 'step' && node.frame?.kind === 'await' ? node.frame.site : undefined;
    if (site && isTopLevel(site)) topLevels.set(site.script, node);
  }
  return {
    nodes: new Map<number | undefined, WaitNode>(nodes.map((node) => [node.id, node])),
    started,
    opened,
    topLevels,
  };
});
