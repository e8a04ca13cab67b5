import { formatOrdinal, withArticle } from '../../format/quantities.js';
import type { Hold } from '../../model/hold.js';
import { THIS } from '../../model/keys.js';
import type { Value } from '../../model/value.js';

const WAITING = /wait|pending|backlog|jobs|tasks|request|queries|resolver/i;

type Placed = Pick<Hold<unknown>, 'owner' | 'key' | 'within'>;

/** `db.client.pool`, `a Client of pool` or `a Pool`: the user's name for the owner, or the nearest thing to one. */
export function nameOf(placed: Placed): string {
  const { owner, key, within } = outermost(placed);
  if (isNamed(owner)) return owner.name!;
  // The user's own variable is its own name.
  if (owner.type === 'scope' && owner.package === null) return key;
  const noun = owner.type === 'object' && owner.className !== 'Object' ? owner.className : 'object';
  const outer = within.find(isNamed)?.name;
  return `${withArticle(noun)}${outer === undefined ? '' : ` of ${outer}`}`;
}

/** `db.client.pool (tarn 3.0.2 Pool: 3 used, max 3)`. */
export function titleOf(placed: Placed, facts: readonly string[] = []): string {
  const { owner } = outermost(placed);
  const isNamedClass = isNamed(owner) && owner.type === 'object' && owner.className !== 'Object';
  const kind = [releaseOf(makerOf(placed)), isNamedClass && owner.className].filter(Boolean).join(' ');
  const details = [kind, facts.join(', ')].filter(Boolean).join(': ');
  return nameOf(placed) + (details && ` (${details})`);
}

/** The owner, or for a plain object the nearest thing around it whose author is known. */
export function makerOf({ owner, within }: Placed): Value | undefined {
  return [owner, ...within].find((each) => each.package !== undefined);
}

/**
 * A package's `Mutex` that is no more than a face for a `Semaphore` is the one that the user knows. Their own classes
 * they know all of, and a controller with one service is no face for it.
 */
function outermost(placed: Placed): Placed {
  const [outer, ...rest] = placed.within;
  const isFace =
    outer?.type === 'object' &&
    outer.className !== 'Object' &&
    outer.package !== null &&
    outer.package === placed.owner.package &&
    outer.keys().length === 1;
  return isFace ? { owner: outer, key: placed.key, within: rest } : placed;
}

/** A way through a collection, such as `pool._clients[…]`, is no name that the user would know, and nor is `this`. */
function isNamed({ name }: Value): boolean {
  return name !== undefined && !name.includes('[…]') && !THIS.test(name);
}

/** `2nd in the queue of`, to go before the owner's title. */
export function placeIn({ position, key, owner }: Hold<unknown>): string {
  const isVariable = owner.type === 'scope' && owner.package === null && owner.name === undefined;
  const queue = isVariable
    ? 'the queue'
    : key === '…' || /queue/i.test(key)
      ? 'the queue of'
      : `the ${WAITING.test(key) ? 'queue' : 'list'} ${key} of`;
  return `${position === undefined ? '' : `${formatOrdinal(position)} `}in ${queue}`;
}

/** `tarn 3.0.2`. Undefined for the user's code and for Node's. */
export function releaseOf(value: Value | undefined): string | undefined {
  if (!value?.package || value.package === 'node') return undefined;
  return value.version === undefined ? value.package : `${value.package} ${value.version}`;
}
