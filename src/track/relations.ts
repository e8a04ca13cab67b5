import { pushTo } from '../model/lists.js';
import { isRuntimeSite, type Site } from '../model/site.js';
import { factsOf } from './facts.js';
import { isWrapper } from './link/awaits.js';
import { subclassParents } from './link/subclasses.js';
import { isWaiting, type Trace } from './trace.js';

/** What was started for a promise. */
export interface Work {
  /** The ends of the chains that were started for it. */
  readonly settlers: readonly Trace[];
  readonly resources: readonly Trace[];
}

const NO_WORK: Work = { settlers: [], resources: [] };
const MAX_NESTING = 8;

/** A trace points only to older ones, so that it keeps nothing newer alive. This turns those pointers round. */
export class Relations {
  readonly #members = new Map<Trace, Trace[]>();
  readonly #work = new Map<Trace, { settlers: Trace[]; resources: Trace[] }>();
  readonly #losers = new Set<Trace>();
  readonly #awaited = new Set<Trace>();
  readonly #subclassParents: ReadonlyMap<Trace, Trace>;
  readonly #originDepth: number;
  readonly #callers = new Map<readonly Site[], readonly Site[]>();

  constructor(traces: readonly Trace[], originDepth: number) {
    this.#originDepth = originDepth;
    this.#subclassParents = subclassParents(traces);
    for (const trace of traces) {
      const parent = isWaiting(trace) && !isWrapper(trace) ? this.parentOf(trace) : undefined;
      if (parent) this.#awaited.add(parent);
    }
    for (const trace of traces) {
      const { role, owner } = factsOf(trace);
      if (role === 'member' && owner) this.#addMember(owner, trace);
      else if (role === 'uncaptured' && owner && factsOf(owner).awaiting !== trace)
        this.#workOf(owner).settlers.push(trace);
      else if (trace.serves) this.#addWork(trace);
    }
  }

  /** Whether the trace is a node of its own, and not a part of a call or a combinator. */
  standsAlone(trace: Trace): boolean {
    const { role, owner, sites } = factsOf(trace);
    if (role === 'member') return !owner;
    if (role === 'await' && isWrapper(trace)) return false;
    if (role === 'await' || role === 'uncaptured') return !owner || owner.isSettled || owner.run < 0;
    return role !== 'then' || sites.length > 0;
  }

  parentOf(trace: Trace): Trace | undefined {
    return trace.parent ?? this.#subclassParents.get(trace);
  }

  membersOf(combinator: Trace): readonly Trace[] {
    return this.#members.get(combinator) ?? [];
  }

  workFor(promise: Trace): Work {
    return this.#work.get(promise) ?? NO_WORK;
  }

  lostRace(trace: Trace): boolean {
    return this.#losers.has(trace);
  }

  /** An async call's origin: its sites without the function itself. */
  callersOf(sites: readonly Site[]): readonly Site[] {
    let callers = this.#callers.get(sites);
    if (!callers) this.#callers.set(sites, (callers = sites.slice(1, 1 + this.#originDepth)));
    return callers;
  }

  #addMember(combinator: Trace, member: Trace): void {
    const promise = this.parentOf(member) ?? member;
    const { builtin } = factsOf(combinator);
    if (promise.isSettled || !isWaiting(member)) return;
    if (!combinator.isSettled) pushTo(this.#members, combinator, promise);
    else if (builtin === 'race' || builtin === 'any') this.#losers.add(promise);
  }

  #addWork(trace: Trace): void {
    const { role } = factsOf(trace);
    const isTip = role === 'then' || role === 'call' || (role === 'uncaptured' && trace.parent !== undefined);
    if (role !== 'resource' && (!isTip || this.#awaited.has(trace))) return;
    let end = trace.serves!;
    for (let depth = 0; end.serves && this.#isMerePart(end, trace) && depth < MAX_NESTING; depth++) {
      end = end.serves;
    }
    this.#workOf(end)[role === 'resource' ? 'resources' : 'settlers'].push(trace);
  }

  /** A promise that nothing waits on is a mere part of the one that it was made for, as in Node's SafePromise. */
  #isMerePart(end: Trace, work: Trace): boolean {
    const [maker] = factsOf(end).sites;
    return !this.#awaited.has(end) && end.jobs === 0 && (work.type !== undefined || !maker || isRuntimeSite(maker));
  }

  #workOf(promise: Trace): { settlers: Trace[]; resources: Trace[] } {
    let work = this.#work.get(promise);
    if (!work) this.#work.set(promise, (work = { settlers: [], resources: [] }));
    return work;
  }
}
