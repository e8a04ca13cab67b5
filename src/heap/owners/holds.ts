import type { Hold } from '../../model/hold.js';
import { plainKey } from '../../model/keys.js';
import { pushTo } from '../../model/lists.js';
import { NONE, type Heap } from '../heap.js';
import type { Holding, HolderSearch } from '../holders/search.js';
import type { Scan } from '../scan.js';
import { isPlainObject } from '../values/names.js';
import type { HeapValues } from '../values/values.js';
import { Calls } from './calls.js';
import { Collections } from './collections.js';
import { containersAt } from './containers.js';
import { Keepers } from './keepers.js';
import { Places, type Place } from './places.js';
import { relayedBy } from './relays.js';
import type { Sources } from './slots.js';
import { Surroundings } from './surroundings.js';
import { FAILURE, PARAMETER, QUEUE } from './vocabulary.js';

/** What the search for holds is given. */
export interface Given {
  readonly scan: Scan;
  readonly values: HeapValues;
  readonly search: HolderSearch;
  readonly isReachable: (node: number) => boolean;
  /** Whether keys that may be data can be shown. */
  readonly showsValues: boolean;
}

type Shared = Pick<Hold<number>, 'containers' | 'isAtWork'>;

const MAX_HOLDS = 8;
const IN_PROGRESS = /^(?:active|current|running)|^(?:command|query|job|task)$/;
const LAST_EVENT = /^(?:end|close|finish|exit|disconnect)$/;

/** The holds of all the promises at once, since one wait may be the work of another's lease. Each task is a promise. */
export function holdsOf(holdings: ReadonlyMap<number, Holding>, given: Given): Map<number, Hold<number>[]> {
  const { scan, values, search, isReachable, showsValues } = given;
  const collections = new Collections(scan);
  const places = new Places(scan, search, collections, () => values.names, showsValues);
  const found = new Map(
    [...holdings].map(([promise, { places: edges }]) => [promise, ranked(scan.heap, places.at(edges))]),
  );
  const calls = new Calls(scan);
  const relayed = new Map<number, number>();
  for (const [promise, holding] of holdings) {
    const source = relayedBy(scan, calls, holding) ?? NONE;
    const [own, inner] = [found.get(promise)![0], found.get(source)?.[0]];
    // Since Node 26, a stream's iterator relays the promise that its listener settles.
    const isNodes = inner?.type === 'listener' && own?.type !== 'listener' && values.of(inner.entry).package === 'node';
    if (own?.type === 'queue' || (inner?.type !== 'queue' && !isNodes)) continue;
    found.set(promise, found.get(source)!);
    relayed.set(promise, source);
  }
  const waits = new Map<number, [number, Place][]>();
  const waiters = new Map<number, number>();
  for (const [promise, list] of found) {
    for (const place of list) {
      pushTo(waits, place.owner, [promise, place]);
      waiters.set(place.entry, promise);
    }
  }

  const sources: Sources = {
    scan,
    values,
    collections,
    places,
    calls,
    waits,
    mentions: search.mentions,
    callbacks: new Set([...holdings.values()].flatMap(({ callables }) => [...callables])),
    keepers: new Keepers(scan, calls, search.mentions, isReachable),
  };
  const surroundings = new Surroundings(sources);
  const inProgress = (owner: number): number | undefined =>
    waits.get(owner)?.find(([, { type, key }]) => type === 'field' && IN_PROGRESS.test(plainKey(key)))?.[0];
  const holdAt = ({ type, owner, key, entry, collection }: Place, shared: Shared): Hold<number> => {
    const position = collection?.positions.get(entry);
    const ahead = position === 1 ? inProgress(owner) : waiters.get(collection?.members[position! - 2] ?? NONE);
    return {
      type,
      owner: values.of(owner),
      key,
      entry: values.of(entry),
      ...surroundings.of(owner, key),
      ...shared,
      length: collection?.members.length,
      position,
      ahead,
    };
  };
  const holdsAt = (list: readonly Place[], { places: edges, calls, reactions }: Holding): Hold<number>[] => {
    const containers = containersAt(scan, edges).map((node) => values.of(node));
    const isAtWork = calls.size + reactions.size > 0 || edges.some((edge) => scan.handles.has(scan.heap.source(edge)));
    return list.map((place) => holdAt(place, { containers, isAtWork }));
  };
  return new Map(
    [...found].map(([promise, list]) => [promise, holdsAt(list, holdings.get(relayed.get(promise) ?? promise)!)]),
  );
}

/** The one that the owner's normal work would call comes first, and a listener for a failure last. */
function ranked(heap: Heap, places: readonly Place[]): Place[] {
  const rank = ({ type, owner, key }: Place): number => {
    if (type === 'queue') return QUEUE.test(plainKey(key)) ? 0 : 0.5;
    if (FAILURE.test(plainKey(key))) return 5;
    if (type === 'listener') return LAST_EVENT.test(key) ? 2 : 1;
    // A client has more fields than a request that was made for one wait.
    return heap.isContext(owner) || isPlainObject(heap, owner) ? 4 : 3 + 1 / (1 + heap.edges(owner).length);
  };
  const telling = places.filter(
    ({ type, owner, key }) => type !== 'field' || !heap.isContext(owner) || !PARAMETER.test(key),
  );
  const distinct = new Map(
    (telling.length > 0 ? telling : places)
      .toReversed()
      .map((place) => [`${place.type} ${place.owner} ${place.key}`, place]),
  );
  return [...distinct.values()]
    .reverse()
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_HOLDS);
}
