import { plainKey } from '../../model/keys.js';
import type { Heap } from '../heap.js';
import { fieldsOf, isTrue, primitiveOf } from '../values/contents.js';
import type { Collections } from './collections.js';
import { stateOf } from './facades.js';
import { ALL, FREE, LIMIT, LOCK_CLASS, OPTIONS, RECORDS, STORE, TAKEN, USED, USED_NUMBER } from './vocabulary.js';

/** What an owner's fields say of its slots. */
export interface Counts {
  readonly limit: number | undefined;
  readonly used: number | undefined;
  readonly free: number | undefined;
  /** The objects that it has lent, where it keeps a list of them. */
  readonly lent: readonly number[] | undefined;
  /** Whether that list is one of jobs. */
  readonly hasRecords: boolean;
}

/** `counts` tells the keys that may be looked at. */
export function countsOf(
  heap: Heap,
  collections: Collections,
  owner: number,
  counts: (key: string) => boolean,
  hasQueue: boolean,
): Counts {
  const own = stateOf(heap, owner).filter(([key]) => counts(key));
  const stores = own.filter(([key]) => STORE.test(plainKey(key))).flatMap(([, node]) => [...fieldsOf(heap, node)]);
  const fields = [...own, ...stores];
  const named = (pattern: RegExp, among = fields): number[] =>
    among.filter(([key]) => pattern.test(plainKey(key))).map(([, node]) => node);
  const numbers = (nodes: readonly number[]): number[] =>
    nodes.map((node) => countAt(heap, node)).filter((count) => count !== undefined);
  const members = (pattern: RegExp): number[] | undefined => {
    const lists = named(pattern)
      .map((node) => collections.membersOf(node))
      .filter((list) => list !== undefined);
    // One object may be in two of the lists. Those that were not read all look the same, and each counts.
    const isUnread = (node: number): boolean => heap.type(node) === 'other';
    const all = lists.flat();
    return lists.length > 0 ? [...new Set(all.filter((node) => !isUnread(node))), ...all.filter(isUnread)] : undefined;
  };

  const options = named(OPTIONS).flatMap((node) => [...fieldsOf(heap, node)]);
  const limit = numbers([...named(LIMIT), ...named(LIMIT, options)]).find((count) => count > 0);
  const idle = members(FREE);
  const isTaken = named(TAKEN).some((node) => isTrue(heap, node)) || (hasQueue && LOCK_CLASS.test(heap.name(owner)));
  const permits = /Semaphore|Mutex/.test(heap.name(owner)) ? named(/^(?:value|count|counter)$/) : [];
  const free =
    idle?.length ?? numbers([...named(FREE), ...permits])[0] ?? (isTaken && limit === undefined ? 0 : undefined);
  const lent = members(USED) ?? (idle && without(heap, members(ALL), idle));
  const [counted] = numbers([...named(USED), ...(limit === undefined || permits.length > 0 ? [] : named(USED_NUMBER))]);
  // A list of free tokens is full from the start, but a pool makes its connections as they are needed.
  const rest = limit !== undefined && free !== undefined && (!idle || free === 0) ? limit - free : undefined;
  const used = lent?.length ?? counted ?? rest;
  const hasRecords = fields.some(
    ([key, node]) => USED.test(plainKey(key)) && RECORDS.test(plainKey(key)) && collections.membersOf(node),
  );
  return { limit: used !== undefined && used > limit! ? undefined : limit, used, free, lent, hasRecords };
}

function countAt(heap: Heap, node: number): number | undefined {
  const reading = primitiveOf(heap, node);
  const isCount = reading.state === 'present' && Number.isSafeInteger(reading.value) && (reading.value as number) >= 0;
  return isCount ? (reading.value as number) : undefined;
}

/** The list of idle ones may have each in a wrapper. */
function without(heap: Heap, all: readonly number[] | undefined, idle: readonly number[]): number[] | undefined {
  const resting = new Set(idle.flatMap((node) => [node, ...fieldsOf(heap, node).values()]));
  const rest = all?.filter((node) => !resting.has(node));
  return rest && rest.length + idle.length === all!.length ? rest : undefined;
}
