import { formatNumber } from '../../format/quantities.js';
import type { Slots } from '../../model/hold.js';
import { plainKey } from '../../model/keys.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';

/** The flags that say why an owner does no work: each with the value that is worth telling, and the words for that. */
const FLAGS: Readonly<Record<string, readonly [boolean, string]>> = {
  paused: [true, 'paused'],
  suspended: [true, 'suspended'],
  locked: [true, 'locked'],
  busy: [true, 'busy'],
  connected: [false, 'not connected'],
  connecting: [true, 'connecting'],
  reconnecting: [true, 'reconnecting'],
  disconnected: [true, 'disconnected'],
  started: [false, 'not started'],
  initialized: [false, 'not initialized'],
  ready: [false, 'not ready'],
  stopped: [true, 'stopped'],
  ending: [true, 'ending'],
  closing: [true, 'closing'],
  draining: [true, 'draining'],
  ended: [true, 'ended'],
  closed: [true, 'closed'],
  destroyed: [true, 'destroyed'],
  disposed: [true, 'disposed'],
  terminated: [true, 'terminated'],
};
const STATE = /^(?:connection|ready)?(?:state|status)$/;
/** Anything longer, or with a digit in it, may be data. */
const SHORT_WORD = /^[a-z]{2,14}(?:[_-][a-z]{2,14})?$/i;
/** No `quota` or `budget`, for which 0 often means that there is no limit. */
const BUDGET = /^(?:reservoir|credits?)$/;
const SETTINGS = /^store$|options$/;
const MAX_SETTINGS = 6;
const MAX_KEYS = 300;

/** Such as `paused` and `not connected`. The variables of the user's whole module say nothing of one queue in it. */
export const flagsOf = memo((owner: Value): readonly string[] => {
  if (owner.type === 'scope' && owner.package === null && owner.name === undefined) return [];
  // A factory may keep its flags on the object that it returns, which has the scope's name.
  const parts = owner.type === 'scope' ? owner.keys().map((key) => owner.object(key)) : [];
  const facade = parts.find((part) => part?.type === 'object' && part.name !== undefined && part.name === owner.name);
  const words = owner
    .keys()
    .slice(0, MAX_KEYS)
    .flatMap((key) => {
      const word = plainKey(key).replace(/^(?:is|has)/, '');
      if (Object.hasOwn(FLAGS, word)) return owner.boolean(key) === FLAGS[word]![0] ? [FLAGS[word]![1]] : [];
      const state = STATE.test(word) ? owner.string(key) : undefined;
      return state !== undefined && SHORT_WORD.test(state) ? [state.toLowerCase()] : [];
    });
  return [...new Set([...words, ...(facade ? flagsOf(facade) : [])])];
});

/** The name of a rate limiter's allowance, such as `reservoir`, if that is 0. It may be in a store, or in its options. */
export const spentBudgetOf = memo((owner: Value): string | undefined => {
  const parts = new Set([owner]);
  for (const part of parts) {
    for (const key of part.keys().slice(0, MAX_KEYS)) {
      const word = plainKey(key);
      if (BUDGET.test(word) && part.number(key) === 0) return word;
      const inner = SETTINGS.test(word) && parts.size < MAX_SETTINGS ? part.object(key) : undefined;
      if (inner) parts.add(inner);
    }
  }
  return undefined;
});

/** `3 used`, `0 free` and `max 3`, as far as each is known. */
export function countsOf({ used, free, limit }: Partial<Slots<unknown>> = {}): string[] {
  return [
    ...(used === undefined ? [] : [`${formatNumber(used)} used`]),
    ...(free === undefined ? [] : [`${formatNumber(free)} free`]),
    ...(limit === undefined ? [] : [`max ${formatNumber(limit)}`]),
  ];
}

/** `3 of 3 in use`. Undefined when the count is unknown. */
export function useOf({ used, limit }: Slots<unknown>): string | undefined {
  return used === undefined
    ? undefined
    : `${formatNumber(used)}${limit === undefined ? '' : ` of ${formatNumber(limit)}`} in use`;
}

/** Whether a newcomer has to wait for one of the leases to end. */
export function isFull({ used, free, limit }: Slots<unknown>): boolean {
  if (used !== undefined && limit !== undefined) return used >= limit;
  return free === undefined ? Boolean(used) : free === 0 && used !== 0;
}
