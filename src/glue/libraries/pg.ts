import type { Glue, Wait, WaitMeaning } from '../types.js';
import { inPackages, packageGlue, type LibraryCall } from './packages.js';

const isOwn = inPackages('pg', 'pg-protocol');

/**
 * The text of a query may have values in it, so the line that made it has to stand for it.
 * It may not have been sent: a client queues a query until it is connected and has finished the one before.
 */
export const QUERY: WaitMeaning = { kind: 'database', description: 'waiting for the result of a pg query' };

const MEANINGS = new Map<string | null | undefined, WaitMeaning>([
  ['query', QUERY],
  ['connect', { kind: 'database', description: 'waiting for a pg client to connect to PostgreSQL' }],
  ['end', { kind: 'database', description: 'waiting for a pg client to disconnect' }],
]);

export const pg: Glue = packageGlue('pg', isOwn, describe);

function describe(_: Wait, { inner }: LibraryCall): WaitMeaning | undefined {
  return MEANINGS.get(inner.at(-1)?.functionName);
}
