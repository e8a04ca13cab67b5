import type { Hold } from '../../model/hold.js';
import type { Value } from '../../model/value.js';

/** Better words for a wait on an owner than its shape can give. */
export interface Words {
  readonly kind: string;
  /** What a wait in its queue is for. */
  readonly thing: string;
}

const BY_PACKAGE: Readonly<Record<string, Words>> = {
  'p-limit': { kind: 'limiter', thing: 'a p-limit slot' },
  'p-queue': { kind: 'queue', thing: 'a p-queue slot' },
  'async-mutex': { kind: 'lock', thing: 'an async-mutex lock' },
  'generic-pool': { kind: 'pool', thing: 'a generic-pool resource' },
};

/** A known library goes by its objects, so its words also appear under another library, and in a bundle. */
export function wordsFor({ owner, slots }: Hold<unknown>): Words {
  if (has(owner, '_pendingQueue', '_clients', '_idle', 'Client')) return { kind: 'pool', thing: 'a pg pool client' };
  const known = owner.package && Object.hasOwn(BY_PACKAGE, owner.package) ? BY_PACKAGE[owner.package] : undefined;
  if (known) return known;
  const lent =
    slots?.owner === owner
      ? slots.leases.flatMap(({ values }) => values).filter(({ type }) => type !== 'function')
      : [];
  if (lent.some(({ className }) => /Client|Connection|Socket/.test(className)))
    return { kind: 'pool', thing: 'a connection' };
  if (/Mutex|Lock/.test(owner.className)) return { kind: 'lock', thing: 'the lock' };
  return { kind: /Pool/.test(owner.className) ? 'pool' : 'queue', thing: 'a slot' };
}

export function isPgClient(owner: Value): boolean {
  return has(owner, 'connectionParameters', 'connection', '_queryable');
}

function has(value: Value, ...keys: readonly string[]): boolean {
  return keys.every((key) => value.read(key).state === 'present');
}
