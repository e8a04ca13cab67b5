import { isObject } from '../../engine/preview.js';
import { functionLabel, madeLabel, originFrame } from '../../format/positions.js';
import { thenableLabel } from '../../format/thenable.js';
import { onlyChildIn } from '../../glue/threads/peers.js';
import type { Wait, WaitMeaning } from '../../glue/types.js';
import type { FrameData } from '../../model/dump.js';
import { GENERATOR_QUEUE, holdsWith } from '../../model/hold.js';
import type { Reason } from '../../model/options.js';
import { reach } from '../../model/reach.js';
import { isRuntimeSite, type Site } from '../../model/site.js';
import type { Parked } from '../../model/thread-facts.js';
import type { CombinatorNode, EndNode, Resource, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { BARE_LEAF, Draft, type DraftLeaf } from './draft.js';
import { thenableAtEnd } from '../thenables/naming.js';
import type { Drafts } from './drafts.js';
import { causeOf, meaningOf } from './meanings.js';
import type { ResourceViews } from './resource-views.js';
import { Takes } from './takes.js';
import { parkedIn, threadFactsOf, withPeer } from './threads.js';
import { withTimer } from './time-limits.js';

const NONE: readonly never[] = [];

interface Occasion {
  /** Paths below it are written relative to it. */
  readonly folder: string | null;
  readonly reason?: Reason | undefined;
}

/** Says what each draft waits on. */
export class Leaves {
  readonly #drafts: Drafts;
  readonly #views: ResourceViews;
  readonly #extraction: Extraction;
  readonly #takes: Takes;
  readonly #folder: string | null;
  readonly #isDrained: boolean;
  readonly #places = new Map<readonly FrameData[], string>();
  readonly #withDrafts = holdsWith((node: WaitNode) => this.#drafts.nearest(node));

  constructor(drafts: Drafts, views: ResourceViews, extraction: Extraction, { folder, reason }: Occasion) {
    this.#views = views;
    this.#takes = new Takes(drafts, views, extraction);
    this.#drafts = drafts;
    this.#extraction = extraction;
    this.#folder = folder;
    this.#isDrained = reason === 'drained';
  }

  ofTask(draft: Draft): DraftLeaf | null {
    const { end, next } = draft.chain!;
    if (end) return end.type === 'end' ? this.#ofEnd(draft, end) : this.#ofCombinator(draft, end);
    const other = next && this.#drafts.draftOf(next);
    if (!other) return null;
    const description = `the result of ${labelOf(other)}${other === draft ? ', which closes a ring' : ''}`;
    return { ...BARE_LEAF, kind: 'task', description, waitsOn: [other], needs: [other] };
  }

  ofHandle(draft: Draft, handle: Resource): DraftLeaf {
    const wait = this.#waitOf(draft, undefined, [handle]);
    const meaning = meaningOf(wait, this.#extraction);
    const { kind = 'handle', description = `an open ${handle.type} handle`, subject, threadId } = meaning ?? {};
    const resources = [handle, ...this.#views.behind(meaning?.resources ?? NONE)];
    const leaf = { ...BARE_LEAF, kind, description, subject, origin: draft.leafOrigin, resources, threadId };
    return this.#withThreads(leaf, wait);
  }

  /** For the draft that holds the event loop. */
  parkedIn(draft: Draft): Parked | undefined {
    return this.#extraction.guard('threads', () => parkedIn(this.#waitOf(draft, undefined, NONE), this.#folder));
  }

  #withThreads(described: DraftLeaf, wait: Wait): DraftLeaf {
    const linked = this.#extraction.guard('threads', () => {
      const leaf = withPeer(described, wait, this.#views);
      const resources = this.#views.of([...new Set(leaf.resources)]);
      return { ...leaf, threadFacts: threadFactsOf(leaf, { ...wait, resources }, this.#isDrained, this.#folder) };
    });
    return linked ?? described;
  }

  #ofCombinator(draft: Draft, node: CombinatorNode): DraftLeaf {
    // Glue that hides a library's frames may also say what its combinator comes to.
    const isHidden = draft.leafOrigin.findLast(({ file }) => file !== null)?.hidden;
    const meaning = isHidden
      ? meaningOf(this.#waitOf(draft, node, NONE), this.#extraction)
      : this.#childBehind(draft, node);
    if (meaning?.resources?.length) {
      const { kind, description, resources } = meaning;
      return {
        ...BARE_LEAF,
        kind: kind!,
        description,
        origin: draft.leafOrigin,
        resources: this.#views.behind(resources),
      };
    }
    const { combinator, members, total } = node;
    const waitsOn = this.#drafts.below(node);
    const count = total === null ? `${members.length}` : `${members.length} of ${Math.max(total, members.length)}`;
    return {
      ...BARE_LEAF,
      kind: combinator,
      description: `Promise.${combinator}, ${count} pending`,
      origin: draft.leafOrigin,
      waitsOn,
      needs: waitsOn,
      rule: combinator === 'race' || combinator === 'any' ? 'one' : 'each',
      proof: members.length === 0 ? node.proof : null,
    };
  }

  /** With no origin to go by: the one child that all the hidden work below a hidden call's combinator waits for. */
  #childBehind(draft: Draft, node: CombinatorNode): WaitMeaning | undefined {
    const waiter = draft.frames.at(-1);
    if (draft.leafOrigin.length > 0 || !waiter?.hidden || !waiter.package) return undefined;
    const inner = [
      ...reach(new Set(this.#drafts.below(node)), ({ chain }) => (chain?.end ? this.#drafts.below(chain.end) : NONE)),
    ];
    if (inner.some(({ isVisible }) => isVisible)) return undefined;
    const resources = inner.flatMap(
      (each) => (each.chain?.end?.type === 'end' && this.ofTask(each)?.resources) || NONE,
    );
    return onlyChildIn(this.#waitOf(draft, node, resources));
  }

  #ofEnd(draft: Draft, end: EndNode): DraftLeaf {
    const resources = resourcesOf(end);
    const wait = this.#waitOf(draft, end, resources);
    const leaf = this.#withThreads(this.#described(draft, end, wait, resources), wait);
    return this.#extraction.guard('time-limit', () => withTimer(leaf, wait, this.#views)) ?? leaf;
  }

  #described(draft: Draft, end: EndNode, wait: Wait, resources: readonly Resource[]): DraftLeaf {
    const { proof } = end;
    const settlers = this.#drafts.below(end).filter((settler) => settler !== draft);
    const meaning = meaningOf(wait, this.#extraction);
    const cause = causeOf(wait, this.#extraction);
    // Before the items of the meaning are read, whose faults are their own.
    draft.takeError();
    const base = { ...BARE_LEAF, origin: draft.leafOrigin, proof, cause };
    if (!meaning) {
      const thenable = thenableAtEnd(draft.chain!.steps, end, this.#extraction);
      const named = thenable && { kind: 'promise', description: thenableLabel(thenable, this.#folder, true) };
      const said = named ?? end.meaning ?? { kind: 'promise', description: this.#madeAt(draft.leafOrigin) };
      const description = said.description + settlingOf(end, settlers);
      const isPlain = !named && end.meaning === null;
      const facts = { summary: said.description, hasSettler: end.holders.length + settlers.length > 0 };
      return {
        ...base,
        ...said,
        ...facts,
        description,
        waitsOn: settlers,
        ...(end.needsSettlers && { needs: settlers, rule: 'holder' }),
        isPlain,
        namesThenable: Boolean(named),
        resources: isPlain ? NONE : resources,
      };
    }
    const holders = meaning.waitsOn!.map((holder) => this.#drafts.named(holder));
    const known = holders.filter((holder) => holder !== undefined);
    // With a timer or the like to settle the promise, a call that was started beside it is no more than that.
    const likely = settlers.filter(
      ({ isVisible, frames }) => isVisible && (resources.length === 0 || frames[0]?.kind === 'then'),
    );
    return {
      ...base,
      kind: meaning.kind!,
      description: meaning.description,
      subject: meaning.subject,
      event: meaning.event,
      threadId: meaning.threadId,
      resources: meaning.resources ? this.#views.behind(meaning.resources) : resources,
      waitsOn: [...new Set([...known, ...this.#childrenIn(meaning, draft), ...likely])],
      needs: meaning.mayEndAnyway || known.length < holders.length ? NONE : [...new Set(known)],
      // A generator's queue is no guess at who holds a wait up: V8 serves it in order, and nothing can cancel a request.
      rule: end.holds?.[0]?.key === GENERATOR_QUEUE ? 'each' : 'holder',
    };
  }

  #childrenIn({ children = NONE }: WaitMeaning, parent: Draft): Draft[] {
    const isView = (child: unknown): child is Draft => isObject(child) && Draft.isOne(child);
    const tasks = this.#drafts.items.add(children.filter((child) => !isView(child)));
    return [...children.filter(isView), ...tasks.map(({ node }) => this.#drafts.of(node))].filter(
      (each) => each !== parent,
    );
  }

  #waitOf(draft: Draft, end: EndNode | CombinatorNode | undefined, resources: readonly Resource[]): Wait {
    return {
      promise: end?.object,
      item: (end?.type === 'end' ? end.item : undefined) ?? end?.object ?? end?.value,
      program: this.#extraction.program,
      thenable: end?.thenable?.value ?? (end?.thenable?.object && this.#views.view(end.thenable.object)),
      origin: draft.leafOrigin,
      task: draft,
      resources: this.#views.of(resources),
      openResources: this.#views.list,
      startedBy: end ? end.startedBy : draft.startedBy,
      calls: end?.type === 'end' ? end.settlers : NONE,
      holders: end?.type === 'end' ? end.holders : NONE,
      holds:
        (end?.type === 'end' && end.holds?.map((hold) => this.#takes.fill(this.#withDrafts(hold), end.origin))) || NONE,
      isPartOf: (task) => this.#drafts.waitsFor(task as Draft, draft),
      isLost: Boolean(end?.proof),
      heldBy: end?.type === 'end' && end.heldBy ? this.#views.of([end.heldBy])[0] : undefined,
      subscription: end?.type === 'end' ? end.subscription : undefined,
      host: this.#views.host,
      view: this.#views.view,
      instancesOf: this.#views.instancesOf,
      takesFrom: this.#takes.from,
      locals: this.#extraction.options.locals ?? false,
      tasks: this.#drafts.list,
    };
  }

  #madeAt(origin: readonly FrameData[]): string {
    let text = this.#places.get(origin);
    if (text === undefined) {
      const frame = originFrame(origin, false) ?? origin.findLast(({ file }) => file !== null);
      text = frame ? `promise ${madeLabel(origin, frame, this.#folder)}` : 'a promise';
      this.#places.set(origin, text);
    }
    return text;
  }
}

/** Node wraps one promise of its own in another to give it a `finally`, as it does for a timer with a signal. */
function resourcesOf({ resources, settlers, origin }: EndNode): readonly Resource[] {
  const isNodes = (site: Site | undefined): boolean => site !== undefined && isRuntimeSite(site);
  if (resources.length > 0 || !isNodes(origin[0])) return resources;
  return settlers.flatMap((settler) => {
    const inner = settler.type === 'step' && isNodes(settler.frame?.site) ? settler.target : null;
    return inner?.type === 'end' && isNodes(inner.origin[0]) ? inner.resources : NONE;
  });
}

function settlingOf({ proof, holders, meaning, needsSettlers }: EndNode, settlers: readonly Draft[]): string {
  if (holders.length > 0 && !proof && !(needsSettlers && settlers.length > 0))
    return `; its resolver is held by ${holders.join(' and ')}`;
  if (meaning?.kind === 'module') return '';
  if (settlers.length > 0) return `; likely to be settled by the task${settlers.length > 1 ? 's' : ''} below`;
  return proof ? '; nothing can resolve it' : '';
}

function labelOf({ name, frames, chain }: Draft): string {
  if (name !== null) return `task "${name}"`;
  const frame = frames.find(({ hidden, kind }) => !hidden && kind !== 'then');
  if (frame?.functionName) return `${functionLabel(frame)}()`;
  return chain?.head.type === 'combinator' ? `Promise.${chain.head.combinator}` : 'a promise chain';
}
