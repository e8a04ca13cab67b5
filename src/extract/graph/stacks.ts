import { clickableFolder } from '../../format/positions.js';
import type { StackData } from '../../model/dump.js';
import { pushTo } from '../../model/lists.js';
import type { DumpRequest } from '../../model/options.js';
import { reach } from '../../model/reach.js';
import { INCOMING_REQUEST } from '../../model/resource-types.js';
import { isRuntimeSite } from '../../model/site.js';
import { isShown, isUserFrame } from '../../model/user-code.js';
import type { Resource, WaitGraph, WaitNode } from '../../model/wait-graph.js';
import type { Waiting } from '../../model/waiting.js';
import type { Extraction } from '../extraction.js';
import { Items } from '../items/items.js';
import { applyThenableGlue } from '../thenables/glued.js';
import { backgroundAmong } from './background.js';
import { block, isHalfMade } from './blocking.js';
import { withCompiledCalls } from './compiled-async.js';
import { describeAll } from './described.js';
import { Draft, type DraftLeaf } from './draft.js';
import { Drafts } from './drafts.js';
import { finish } from './finish.js';
import { Leaves } from './leaves.js';
import { nameOutermost, nameRoot } from './names.js';
import { packageLoopsAmong, packageLoopsNote } from './package-loops.js';
import { pileDrafts } from './piles.js';
import { Requests } from './requests.js';
import { ResourceViews } from './resource-views.js';
import { linkSpawned } from './spawning.js';
import { limitRace } from './time-limits.js';

interface Request extends Partial<Pick<DumpRequest, 'reason' | 'blockedAt' | 'wasReleased'>> {
  readonly start?: WaitNode | undefined;
  /** In the place of `start`: an item of glue's. */
  readonly item?: unknown;
  /** Paths below it are written relative to it. */
  readonly folder: string | null;
  /** The script that Node was given. */
  readonly script?: string | undefined;
}

/** The stacks of a graph. With `start`, its stack comes first, and then only those that it waits on or started. */
export function stacksOf(graph: WaitGraph, extraction: Extraction, start?: WaitNode): StackData[] {
  return waitingIn(graph, extraction, { start, folder: clickableFolder(undefined) }).map(({ stack }) => stack);
}

/** The same for an item that glue makes a task of. Empty if it has finished. */
export function stacksOfItem(graph: WaitGraph, extraction: Extraction, item: unknown): StackData[] {
  return waitingIn(graph, extraction, { item, folder: clickableFolder(undefined) }).map(({ stack }) => stack);
}

/** The stacks of a graph, oldest first, each with what the findings need to know. */
export function waitingIn(read: WaitGraph, extraction: Extraction, request: Request): Waiting[] {
  const graph = withCompiledCalls(read);
  const leave = extraction.enter(graph, request.reason);
  const items = new Items(graph, extraction);
  try {
    const given = request.start && (graph.nodes.find(({ id }) => id === request.start!.id) ?? request.start);
    if (!given && !('item' in request)) items.addListed();
    const start = 'item' in request ? items.add([request.item])[0]?.node : given;
    if (!start && 'item' in request) return [];
    applyThenableGlue(graph, items, extraction);
    items.continueFrames(start);
    return waitingAmong(items, extraction, { ...request, start });
  } finally {
    items.graph.restore();
    leave();
  }
}

function waitingAmong(items: Items, extraction: Extraction, request: Request): Waiting[] {
  const { graph } = items.graph.index;
  // `process.exit()` is the end that its callers wanted, and it closes every handle.
  const isExit = request.reason === 'exit';
  const views = new ResourceViews(graph, extraction);
  const requests = isExit ? undefined : new Requests(views, extraction);
  const cut = (): { drafts: Drafts; leaves: Leaves; listed: Set<Draft> } => {
    const drafts = new Drafts(items, extraction, { start: request.start, withoutRunning: isExit });
    const leaves = new Leaves(drafts, views, extraction, request);
    for (const draft of drafts.list) nameRoot(draft);
    const listed = new Set(drafts.list.filter((draft) => draft === drafts.start || isOfInterest(draft, drafts)));
    for (const draft of requests?.hiddenWork(drafts.list, listed) ?? []) listed.add(draft);
    describeAll(listed, drafts, leaves, extraction);
    return { drafts, leaves, listed };
  };
  const { version } = items.graph;
  const first = cut();
  // The tasks that glue has named on the way may wait on calls, and so change where the chains are cut.
  const { drafts, leaves, listed } = items.graph.version === version ? first : cut();
  for (const draft of listed) limitRace(draft);
  const running = graph.running && drafts.draftOf(graph.running);
  const background = backgroundAmong([...listed], request.script);
  if (!drafts.start && !drafts.showsAll && !request.blockedAt) {
    const loops = packageLoopsAmong(listed, background);
    for (const draft of loops) listed.delete(draft);
    if (loops.size > 0) extraction.notes.push(packageLoopsNote(loops));
  }
  if (!isExit) addHandles(graph, listed, leaves, extraction);
  const blocking = request.blockedAt && block(running, request.blockedAt, drafts, extraction);
  if (blocking) {
    for (const draft of listed) if (isHalfMade(draft, request.blockedAt!)) listed.delete(draft);
    blocking.task ??= requests?.running ?? null;
    listed.add(blocking);
  }
  linkSpawned(listed, drafts);
  requests?.addTo(listed);
  for (const draft of pileDrafts(graph, drafts, extraction, request)) listed.add(draft);

  const list = [...listed].sort((a, b) => a.id - b.id);
  nameOutermost(list);
  const awaited = new Set(list.flatMap(({ leaf }) => leaf?.waitsOn ?? []));
  const isAsker = (draft: Draft): boolean =>
    draft === running && !blocking && !awaited.has(draft) && isIdle(draft, list);
  return (drafts.start ? withTasksBelow(drafts.start, list) : list.filter((draft) => !isAsker(draft))).map((draft) => {
    const hasLostRace = !awaited.has(draft) && isLoser(draft, drafts);
    const isGivenUp = hasLostRace && isCalledByPackage(draft);
    return {
      ...finish(draft, hasLostRace && !isGivenUp),
      hasLostRace,
      blocking: draft === blocking ? blockingOf(request) : null,
      ...(draft === blocking && !request.wasReleased && { parked: leaves.parkedIn(draft) }),
      isBackground: background.has(draft) || (isGivenUp && request.reason === 'drained'),
    };
  });
}

function blockingOf({ blockedAt = [], wasReleased }: Request): Waiting['blocking'] {
  // Only a read of memory finds a thread inside the native call. An interrupt reaches it once the child has ended.
  if (blockedAt[0]?.script === 'node:internal/child_process' && blockedAt[0].functionName === 'spawnSync')
    return 'child';
  if (!wasReleased) return 'running';
  // `spawnSync` itself calls nothing after its child ends, so there the interrupt lands in the next call.
  return blockedAt.some(({ script }) => script === 'node:child_process') ? 'child' : 'earlier-child';
}

function isOfInterest(draft: Draft, drafts: Drafts): boolean {
  const { head, steps } = draft.chain!;
  const { shown } = drafts.selection;
  if (!shown.has(head) && !steps.some((step) => shown.has(step))) return false;
  if (draft.name !== null || drafts.showsAll) return true;
  // A callback that lost a race is the usual way to write a time limit.
  return draft.frames.some(({ hidden, kind }) => !hidden && (kind !== 'then' || !isLoser(draft, drafts)));
}

function isLoser({ chain }: Draft, { selection: { losers } }: Drafts): boolean {
  return losers.size > 0 && chain !== undefined && losers.has(chain.head);
}

/** A test runner or a circuit breaker races the user's function against a time limit. The user did want its result. */
function isCalledByPackage({ frames, origin }: Draft): boolean {
  const starter = origin.findLast(isShown);
  return starter !== undefined && !isUserFrame(starter) && frames.some(isUserFrame);
}

/** Whether the running task has nothing to show but the call that asked for the snapshot. */
function isIdle(running: Draft, list: readonly Draft[]): boolean {
  const onlyCalls = running.frames.every(({ kind, hidden }) => hidden || kind === 'call');
  return onlyCalls && running.name === null && !list.some(({ spawnedBy }) => spawnedBy === running);
}

/** Lists the handles that hold the process open and that no listed task waits on. */
function addHandles(graph: WaitGraph, listed: Set<Draft>, leaves: Leaves, extraction: Extraction): void {
  const awaited = new Set([...listed].flatMap(({ leaf }) => leaf?.resources ?? []));
  const draftOf = (handle: Resource): Draft & { leaf: DraftLeaf } => {
    const draft = new Draft(handle, extraction);
    return Object.assign(draft, { leaf: leaves.ofHandle(draft, handle) });
  };
  for (const handle of graph.resources) {
    if (handle.type === INCOMING_REQUEST) continue;
    if (awaited.has(handle) || !(extraction.options.all || (handle.referenced && !isLoaderWork(handle)))) continue;
    let draft = draftOf(handle);
    // A request belongs to the task that sent it, and its socket may have been opened for an earlier one.
    const [, own] = draft.leaf.resources;
    if (draft.leaf.kind === 'http' && own && own !== handle && !awaited.has(own)) draft = draftOf(own);
    for (const part of draft.leaf.resources) awaited.add(part);
    draft.takeError();
    listed.add(draft);
  }
}

/** Node's module loader closes its files in the background. */
function isLoaderWork({ type, origin }: Resource): boolean {
  return type === 'FILEHANDLECLOSEREQ' && origin.every(isRuntimeSite);
}

function withTasksBelow(start: Draft, list: readonly Draft[]): Draft[] {
  const spawned = new Map<Draft | undefined, Draft[]>();
  for (const draft of list) pushTo(spawned, draft.spawnedBy, draft);
  return [...reach(new Set([start]), (draft) => [...(draft.leaf?.waitsOn ?? []), ...(spawned.get(draft) ?? [])])];
}
