import type { Site } from '../../../model/site.js';
import { collectionsOf, type Collections } from '../copy/collections.js';
import type { Isolate } from '../copy/isolates.js';
import { PAGE_BYTES, pagesOf, type Page } from '../copy/pages.js';
import type { NodeProcess } from '../node-process.js';
import { WORD_BYTES } from '../process/bytes.js';
import { unknownLayout } from '../unreadable.js';
import { Calls } from './calls.js';
import { Code, type Place } from './code.js';
import { Peek } from './peek.js';

/** The calls that one look found at one site. */
export interface Sighting {
  readonly site: Site;
  readonly count: number;
  /** Whether one of them is known to have begun its wait since the look before. */
  readonly hasArrival: boolean;
  /** The callers of a random few, outermost first. `weight` is how many calls each of those stands for. */
  readonly samples: readonly { readonly callers: readonly Site[]; readonly weight: number }[];
}

interface Wait {
  readonly place: Place;
  isNew: boolean;
}

/** What a page had when it was last read. */
interface Known {
  /** While this is the same, an address on the page means the same object. */
  readonly era: string;
  readonly header: string;
  /** By the address of the reaction. Null for one that resumes no call. */
  readonly reactions: ReadonlyMap<number, Wait | null>;
  /** The addresses of those that do, in order. */
  readonly awaits: readonly number[];
}

interface Found {
  count: number;
  hasArrival: boolean;
  readonly samples: { readonly callers: readonly Place[]; readonly weight: number }[];
}

/** How many calls have their callers read at a look, shared out among the sites. Fewer make it fit between collections. */
const [MOST_SAMPLES, LEAST_SAMPLES] = [64, 8];
/** What is known of a crowded page is kept after each so many reactions, so that it is finished however often a look is dropped. */
const BATCH = 256;
/** A second read costs about as much as this many bytes more in the first. */
const MAX_GAP_BYTES = 8192;
/** After so many collections, whatever was young has been moved to the old generation. */
const COLLECTIONS_TO_AGE = 3;

/**
 * Counts a thread's suspended calls, over and over, with no copy of its heap.
 *
 * Each `await` makes a reaction. When the promise settles, V8 turns that into a job in place, and when a collection moves
 * it, it overwrites the old one's map. So the words that hold the map of reactions are the present waits, and no marking
 * is needed. New ones are made in the young generation, and reach an old page only in a collection, which changes that
 * page's header. Of any other old page, only the waits that it had are read again.
 */
export class Scanner {
  readonly code: Code;
  readonly #owner: NodeProcess;
  readonly #isolate: Isolate;
  readonly #peek: Peek;
  readonly #calls: Calls;
  readonly #map: number;
  readonly #pages = new Map<number, Known>();
  #full: number;
  #samples = MOST_SAMPLES;
  /** As of the first and the latest look that were whole. */
  #first: Collections | undefined;
  #last: Collections | undefined;
  #lastFound: ReadonlyMap<Place, Found> = new Map();

  constructor(owner: NodeProcess, isolate: Isolate) {
    this.#owner = owner;
    this.#isolate = isolate;
    this.code = new Code(owner, isolate);
    this.#peek = new Peek(owner.memory);
    this.#calls = new Calls(this.#peek, this.code, owner.layout);
    const [{ objects }, { fields }] = owner.glance(isolate);
    const type = owner.layout.type('PromiseReaction');
    const map = fields.find((address) => objects.shapes.describedBy(objects.copy.refAt(address))?.type === type);
    if (map === undefined) throw unknownLayout("no map of a promise's reactions");
    this.#map = map;
    this.#full = this.#collections().full;
  }

  get isCollecting(): boolean {
    return this.#collections().isCollecting;
  }

  /** Undefined when a collection overlapped it. The old pages that it got through need no second read. */
  look(): Sighting[] | undefined {
    const sightings = this.#look();
    this.#samples = sightings ? Math.min(MOST_SAMPLES, 2 * this.#samples) : Math.max(LEAST_SAMPLES, this.#samples / 2);
    return sightings;
  }

  #look(): Sighting[] | undefined {
    const { memory, layout } = this.#owner;
    const before = this.#collections();
    this.code.refresh(before.full !== this.#full);
    if (before.full !== this.#full) this.#peek.forgetMaps();
    this.#full = before.full;
    // A longer page has one large object.
    const pages = pagesOf(memory, layout).filter(
      ({ heap, space, bytes }) => heap === this.#isolate.heap && space !== 'spare' && bytes <= PAGE_BYTES,
    );
    const found = new Map<Place, Found>();
    const waits: Wait[] = [];
    for (const page of inReadingOrder(pages)) {
      const era = page.space === 'old' ? `old ${before.full}` : `young ${before.all}`;
      const earlier = this.#pages.get(page.start)?.era === era ? this.#pages.get(page.start) : undefined;
      const isSame = page.space === 'old' && earlier?.header === page.header;
      if (isSame && earlier.awaits.length === 0) continue;
      const known = isSame ? this.#recheck(earlier) : this.#read(page, era, earlier, before);
      if (!known) return undefined;
      for (const address of known.awaits) {
        const wait = known.reactions.get(address)!;
        this.#count(found, address, wait);
        if (wait.isNew) waits.push(wait);
      }
      if (!this.#isCurrent(before)) return undefined;
      this.#pages.set(page.start, known);
    }
    if (!this.#isCurrent(before)) return undefined;
    const sightings = this.#withSites(found);
    const after = this.#collections();
    if (after.full !== before.full) return undefined;
    for (const wait of waits) wait.isNew = false;
    const starts = new Set(pages.map(({ start }) => start));
    for (const start of this.#pages.keys()) if (!starts.has(start)) this.#pages.delete(start);
    [this.#first, this.#last, this.#lastFound] = [this.#first ?? before, before, found];
    return sightings;
  }

  #read(page: Page, era: string, earlier: Known | undefined, now: Collections): Known | undefined {
    const addresses = this.#peek.scan(page.start, page.bytes, this.#map);
    const isNew = this.#provesArrival(page, now);
    const reactions = new Map<number, Wait | null>();
    const unknown: number[] = [];
    for (const address of addresses) {
      const wait = earlier?.reactions.get(address);
      if (wait === undefined) unknown.push(address);
      else reactions.set(address, wait);
    }
    for (let from = 0; from < unknown.length; from += BATCH) {
      // A call on another page may move on at any moment, so the calls are read before their functions are.
      const batch = unknown.slice(from, from + BATCH);
      const calls = batch.map((address) => this.#calls.resumedBy(this.#peek.at(address)));
      const places = calls.map((call) => (call ? this.#calls.placeOf(call) : null));
      if (!this.#isCurrent(now)) {
        this.#pages.set(page.start, { era, header: '', reactions, awaits: [] });
        return undefined;
      }
      // A call that has made its reaction, and has yet to be suspended, is left for the next look.
      for (const [index, place] of places.entries())
        if (place !== undefined) reactions.set(batch[index]!, place && { place, isNew });
    }
    return { era, header: page.header, reactions, awaits: addresses.filter((address) => reactions.get(address)) };
  }

  #recheck(known: Known): Known {
    const { awaits } = known;
    const pending: number[] = [];
    for (let [from, to] = [0, 0]; from < awaits.length; from = ++to) {
      while (to + 1 < awaits.length && awaits[to + 1]! - awaits[to]! < MAX_GAP_BYTES) to++;
      pending.push(...this.#peek.scan(awaits[from]! - 1, awaits[to]! - awaits[from]! + WORD_BYTES, this.#map));
    }
    return { ...known, awaits: pending.filter((address) => known.reactions.get(address)) };
  }

  /** Whether a reaction at a new address on the page must be a new one, and not one that a collection has moved there. */
  #provesArrival({ space }: Page, now: Collections): boolean {
    const [first, last] = [this.#first, this.#last];
    if (!first || !last) return false;
    const haveAged = last.all - first.all >= COLLECTIONS_TO_AGE;
    return now.all === last.all || (haveAged && (space === 'young' || now.full === last.full));
  }

  #count(found: Map<Place, Found>, address: number, { place, isNew }: Wait): void {
    let here = found.get(place);
    if (!here) found.set(place, (here = { count: 0, hasArrival: false, samples: [] }));
    here.count++;
    here.hasArrival ||= isNew;
    const expected = Math.max(here.count, this.#lastFound.get(place)?.count ?? 0);
    const weight = Math.max(1, (expected * Math.max(found.size, this.#lastFound.size)) / this.#samples);
    if (Math.random() * weight >= 1) return;
    const call = this.#calls.resumedBy(this.#peek.at(address));
    const callers = call && this.#calls.callersOf(call);
    // While the call still waits, none of those that wait for it can have moved on.
    if (callers && this.#peek.wordsNow(address)[0] === this.#map) here.samples.push({ callers, weight });
  }

  #withSites(found: ReadonlyMap<Place, Found>): Sighting[] {
    const { code } = this;
    code.refresh(false);
    return [...found].flatMap(([place, { samples, ...rest }]) => {
      const site = code.siteOf(place);
      const located = samples.map(({ callers, weight }) => ({
        callers: callers.flatMap((caller) => code.siteOf(caller) ?? []),
        weight,
      }));
      return site ? { site, ...rest, samples: located } : [];
    });
  }

  #isCurrent(before: Collections): boolean {
    const { all, isCollecting } = this.#collections();
    return all === before.all && !isCollecting;
  }

  #collections(): Collections {
    return collectionsOf(this.#owner.memory, this.#owner.layout, this.#isolate);
  }
}

/**
 * The old pages, then the young ones at random. The program fills those in turn, and a read that ran along with it would
 * meet more new waits than there are at any one moment.
 */
function inReadingOrder(pages: readonly Page[]): Page[] {
  const ranked = pages.map((page) => ({ page, rank: page.space === 'old' ? -1 : Math.random() }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ page }) => page);
}
