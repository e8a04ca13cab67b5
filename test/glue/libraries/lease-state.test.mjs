import { join } from 'node:path';
import { expect, test } from 'vitest';
import { leaseState } from '../../../dist/glue/libraries/lease-state.js';
import { writeFiles } from '../../support/program.mjs';

const TAKE = 'const lease = await pool.take();';

test.each([
  ['held', `${TAKE} await now();`],
  ['held', `${TAKE} try { await now(); } finally { lease.release(); }`],
  ['held', `${TAKE} await lease.query(); await use(lease); await now();`],
  ['held', `${TAKE} await Promise.all(rows.map((row) => lease.query(row))); await now();`],
  ['held', `${TAKE} if (bad) { lease.release(); return; } await now();`],
  ['held', `${TAKE} other.release(); pool.release(another); await now();`],
  ['held', 'let lease; try { lease = await pool.take(); await now(); } finally { lease?.release(); }'],
  ['held', 'await pool.take(); try { await now(); } finally { pool.release(); }'],
  ['released', `${TAKE} lease(); await now();`],
  ['released', `${TAKE} lease.release(); await now();`],
  ['released', `${TAKE} lease?.release(); await now();`],
  ['released', `${TAKE} await pool.destroy(lease); await now();`],
  ['released', `${TAKE} try { await work(); } finally { pool.release(lease); } await now();`],
  ['released', `if (cold) { ${TAKE} lease.release(); } await now();`],
  ['released', `for (;;) { await now(); ${TAKE} lease.release(); }`],
  ['released', 'const [value, lease] = await pool.take(); lease(); await now();'],
  ['released', '{ using lease = await pool.take(); } await now();'],
  ['unsure', `${TAKE} if (early) lease.release(); await now();`],
  ['unsure', `${TAKE} setTimeout(lease, 5); await now();`],
  ['unsure', `${TAKE} setTimeout(lease.release, 5); await now();`],
  ['unsure', `${TAKE} stream.on('end', () => lease.release()); await now();`],
  ['unsure', `${TAKE} this.lease = lease; await now();`],
  ['unsure', 'outer = await pool.take(); await now();'],
  ['unsure', 'await pool.take(); await now();'],
])('the lease is %s in: %s', (state, body) => {
  const text = `async function run() { ${body} }`;
  const file = join(writeFiles({ 'app.mjs': text }), 'app.mjs');
  const at = (word) => ({ file, line: 1, column: text.indexOf(word) + 1 });
  expect(leaseState(at('take'), at('await now'))).toBe(state);
});
