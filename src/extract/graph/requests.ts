import { progressOfIncoming } from '../../glue/runtime/endpoints/incoming.js';
import { originFrame } from '../../format/positions.js';
import { pushTo } from '../../model/lists.js';
import { INCOMING_REQUEST } from '../../model/resource-types.js';
import { isUserFrame } from '../../model/user-code.js';
import type { Resource, TaskIdentity } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { BARE_LEAF, Draft } from './draft.js';
import type { ResourceViews } from './resource-views.js';

interface Request {
  readonly resource: Resource;
  /** How far it has got. */
  readonly progress: string;
}

/** The requests that the thread's servers have not yet answered in full. Each is shown, with a task or without. */
export class Requests {
  readonly #byTask = new Map<TaskIdentity | null, Request>();
  readonly #extraction: Extraction;

  constructor(views: ResourceViews, extraction: Extraction) {
    this.#extraction = extraction;
    for (const resource of views.graph.resources) {
      if (resource.type !== INCOMING_REQUEST || !resource.task) continue;
      const [view] = views.of([resource]);
      const progress = extraction.guard('requests', () => view?.value && progressOfIncoming(view.value, views.host));
      if (progress) this.#byTask.set(resource.task, { resource, progress });
    }
  }

  /** The request in whose handling the thread is right now. */
  get running(): TaskIdentity | null {
    return [...this.#byTask.values()].find(({ resource }) => resource.isRunning)?.resource.task ?? null;
  }

  /** A handler that is not async leaves only a framework's hidden callback on the promise that it has returned. */
  hiddenWork(drafts: readonly Draft[], listed: ReadonlySet<Draft>): Draft[] {
    const served = new Set([...listed].map((draft) => this.#requestOf(draft)));
    return drafts.filter((draft) => {
      const [request, end] = [this.#requestOf(draft), draft.chain?.end];
      if (!request || served.has(request) || draft.frames.length === 0 || end?.type !== 'end') return false;
      const maker = originFrame(draft.leafOrigin, false);
      return draft.leafOrigin.length > 0 ? maker !== undefined && isUserFrame(maker) : end.holders.length > 0;
    });
  }

  /** Marks the outermost drafts of each request. One that has no task gets a draft of its own, above its handles. */
  addTo(listed: Set<Draft>): void {
    if (this.#byTask.size === 0) return;
    const work = new Map<Request | undefined, Draft[]>();
    for (const draft of listed) pushTo(work, this.#requestOf(draft), draft);
    for (const request of this.#byTask.values()) {
      const { task, waitingMs, isRunning, isAsking } = request.resource;
      const drafts = work.get(request) ?? [];
      let tops = outermostOf(drafts.filter(({ frames }) => frames.length > 0));
      // It is this very dump that such a request waits for.
      if (tops.length === 0 && !isRunning && !isAsking) {
        const own = this.#draftOf(request);
        for (const draft of drafts) if (!draft.chain && draft.leaf?.kind !== 'server') draft.spawnedBy ??= own;
        listed.add(own);
        tops = [own];
      }
      const ageMs = waitingMs === null ? null : Math.max(0, Math.round(waitingMs));
      for (const draft of tops) draft.request = { name: task!.name, ageMs };
    }
  }

  #draftOf({ resource, progress }: Request): Draft {
    const draft = new Draft(resource, this.#extraction);
    draft.leaf = { ...BARE_LEAF, kind: 'request', description: `${progress}, and no task is seen to work on it` };
    return draft;
  }

  #requestOf(draft: Draft): Request | undefined {
    let { task } = draft;
    while (task && !this.#byTask.has(task)) task = task.parent;
    // A task that took the request from an event or a queue is known only by what it waits on.
    const awaited = draft.chain && draft.leaf?.resources.find(({ type }) => type === INCOMING_REQUEST);
    return this.#byTask.get(task ?? awaited?.task ?? null);
  }
}

/** Those that none of the others waits on or started. Of a ring, the first. */
function outermostOf(drafts: readonly Draft[]): Draft[] {
  const all = new Set(drafts);
  const awaited = new Set(drafts.flatMap(({ leaf }) => leaf?.waitsOn ?? []));
  // A combinator in between has no frames.
  for (const { frames, leaf } of awaited) if (frames.length === 0) leaf?.waitsOn.forEach((each) => awaited.add(each));
  const tops = drafts.filter((draft) => !awaited.has(draft) && !all.has(draft.spawnedBy!));
  return tops.length > 0 ? tops : drafts.slice(0, 1);
}
