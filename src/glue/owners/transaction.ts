import type { Cause } from '../../model/cause.js';
import type { Hold, Lease } from '../../model/hold.js';
import { plainKey } from '../../model/keys.js';
import type { Value } from '../../model/value.js';
import type { TaskView, Wait } from '../types.js';
import { frameLabel } from './keepers.js';
import { isUserFrame } from '../../model/user-code.js';
import { useOf } from './state.js';
import { titleOf } from './titles.js';

const IS_IN = /^(?:is)?(?:intransaction|transactionactive|transacting)$/;
const IS_OVER = /^(?:is)?(?:finished|completed|committed|done)$/;

/** A task whose query runs on one connection of a pool, while it has another that is idle in a transaction. */
export function idleTransaction({ owner, slots }: Hold<TaskView>, { isPartOf }: Wait): Cause | undefined {
  if (!slots || slots.owner === owner) return undefined;
  const idle = slots.leases.find(
    (lease) => lease.keeper === 'task' && lease.tasks.some(isPartOf) && isInTransaction(lease),
  );
  if (!idle) return undefined;
  const pool = titleOf({ owner: slots.owner, key: '', within: [] }, [useOf(slots) ?? []].flat());
  const begun = idle.takenAt?.findLast(isUserFrame);
  return {
    kind: 'lock-wait',
    waitsFor: `a query on one connection of ${pool}`,
    why: `It also has another connection, which is idle in a transaction${begun ? ` since ${frameLabel(begun)}` : ''}. The query is outside that transaction, and may be waiting for its locks.`,
  };
}

function isInTransaction({ values, referrers }: Lease<TaskView>): boolean {
  const isSet = (value: Value, pattern: RegExp): boolean =>
    value.keys().some((key) => pattern.test(plainKey(key)) && (value.boolean(key) ?? value.string(key) !== undefined));
  // PostgreSQL ends each answer with a letter: T in a transaction, and I outside one.
  const status = values.map((value) => value.string('_txStatus')).find(Boolean);
  if (status) return status !== 'I';
  return [...values, ...referrers].some(
    (value) => isSet(value, IS_IN) || (/Transaction/.test(value.className) && !isSet(value, IS_OVER)),
  );
}
