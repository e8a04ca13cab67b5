import { pushTo } from '../../../model/lists.js';
import type { Site } from '../../../model/site.js';
import { DRIVERS } from '../../compiled.js';
import type { Isolate } from '../copy/isolates.js';
import type { NodeProcess } from '../node-process.js';
import type { Shared } from '../objects/functions.js';
import type { Reader } from '../objects/reader.js';

/** Where a call is suspended, in V8's terms. There is one object for each, until the next full collection. */
export interface Place {
  /** The address of what all the closures of its function share. */
  readonly shared: number;
  readonly position: number;
}

/** A `driver` resumes the generator into which a compiler has turned an async function. */
export type Role = 'builtin' | 'driver' | 'other';

/** What is known of a thread's functions. Only a full collection moves them, so each is read once in between. */
export class Code {
  /** The texts of the scripts that have a site, by the script's name. */
  readonly texts = new Map<string, string[]>();
  readonly #owner: NodeProcess;
  readonly #isolate: Isolate;
  readonly #roles = new Map<number, Role>();
  readonly #places = new Map<number, Map<number, Place>>();
  readonly #sites = new WeakMap<Place, Site>();
  /** By script and offset. These outlast a collection, and spare a second search for a bundle's lines. */
  readonly #known = new Map<string, Site>();
  #reader: Reader | undefined;

  constructor(owner: NodeProcess, isolate: Isolate) {
    this.#owner = owner;
    this.#isolate = isolate;
  }

  /** Lets go of the pages that were read, since the program may have compiled more into them. */
  refresh(hasMoved: boolean): void {
    this.#reader = undefined;
    if (hasMoved) for (const cache of [this.#roles, this.#places]) cache.clear();
  }

  roleOf(address: number): Role {
    if (!this.#roles.has(address)) {
      const shared = this.#sharedAt(address);
      if (!shared) return 'other';
      this.#roles.set(address, !shared.script ? 'builtin' : DRIVERS.has(shared.name) ? 'driver' : 'other');
    }
    return this.#roles.get(address)!;
  }

  placeOf(shared: number, position: number): Place {
    let places = this.#places.get(shared);
    if (!places) this.#places.set(shared, (places = new Map<number, Place>()));
    if (!places.has(position)) places.set(position, { shared, position });
    return places.get(position)!;
  }

  siteOf(place: Place): Site | undefined {
    if (this.#sites.has(place)) return this.#sites.get(place);
    const shared = this.#sharedAt(place.shared);
    const { functions } = this.#reader!;
    const offset = shared && functions.offsetOf(shared, place.position);
    if (!shared?.script || offset === undefined) return undefined;
    const { script } = shared;
    const key = `${script.name}\n${shared.start} ${offset} ${shared.name}`;
    const site = this.#known.get(key) ?? functions.siteOf(shared, offset);
    if (!site) return undefined;
    const text = this.#known.has(key) ? undefined : script.text();
    if (text !== undefined && !this.texts.get(script.name)?.includes(text)) pushTo(this.texts, script.name, text);
    this.#known.set(key, site);
    this.#sites.set(place, site);
    return site;
  }

  #sharedAt(address: number): Shared | undefined {
    const { objects, functions } = (this.#reader ??= this.#owner.glance(this.#isolate)[0]);
    return functions.sharedAt(objects.at(address));
  }
}
