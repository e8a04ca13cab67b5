import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dumpOf, shownFiles } from '../glue/libraries/dump.mjs';

const VERSIONS = '/usr/lib/postgresql';
let folder, server, port;

beforeAll(async () => {
  const bin = join(VERSIONS, readdirSync(VERSIONS).at(-1), 'bin');
  folder = mkdtempSync(join(tmpdir(), 'taskscope-pg-'));
  const options = { cwd: folder, ...unprivileged() };
  if (options.uid) chownSync(folder, options.uid, options.gid);
  execFileSync(join(bin, 'initdb'), ['-D', 'data', '-U', 'tester', '-A', 'trust', '--no-sync', '--locale=C'], options);
  port = await freePort();
  server = spawn(join(bin, 'postgres'), ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', '', '-F'], options);
  let log = '';
  await new Promise((resolve, reject) => {
    server.stderr.on('data', (text) => (log += text).includes('ready to accept connections') && resolve());
    server.on('exit', () => reject(new Error(`PostgreSQL did not start:\n${log}`)));
  });
});

afterAll(async () => {
  if (server?.kill('SIGQUIT')) await once(server, 'exit');
  if (folder) rmSync(folder, { recursive: true, force: true });
});

// PostgreSQL refuses to run as root.
function unprivileged() {
  if (process.getuid() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])));
  return { uid, gid };
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const found = probe.address().port;
  await once(probe.close(), 'close');
  return found;
}

/** A program with a `pool`, that is dumped when `condition` holds. */
const dumpWhen = (condition, options, source) =>
  dumpOf(
    `import pg from 'pg';
    const config = { host: '127.0.0.1', port: ${port}, user: 'tester', database: 'postgres', password: process.env.SECRET };
    const pool = new pg.Pool({ ...config, ...${options} });
    ${source}
    while (!(${condition})) await turns();`,
    { env: { SECRET: 'hunter2' } },
  );

const transaction = (second) => `
  async function audit() {
    await ${second}; // waits
  }
  async function transfer() {
    const client = await pool.connect(); // holds
    try {
      await client.query('BEGIN');
      for (let count = 0; count < 20; count++) await client.query('SELECT 1');
      await audit();
      await client.query('COMMIT');
    } finally {
      client.release();
    }
  }
  transfer();`;

test.each(['pool.connect()', "pool.query('SELECT 1')"])(
  '%s inside a transaction on a pool of one names the pool, the waiting line and the holding line',
  async (second) => {
    const dump = await dumpWhen('pool.waitingCount', '{ max: 1 }', transaction(second));
    const stack = dump.at('waits');
    const description = `waiting for a pg pool client (pool: 1 of 1 in use), held since app.mjs:${dump.line('holds')}`;
    expect(stack.leaf).toMatchObject({ kind: 'pool', description, waitsOn: [stack.id] });
    expect(dump.deadlocks).toMatchObject([{ message: expect.stringContaining(description) }]);
    expect(dump.deadlocks[0].message).toContain(`app.mjs:${dump.line('waits')}`);
    expect(shownFiles(dump)).toEqual(['app.mjs']);
  },
);

test('with a connection timeout that is no deadlock', async () => {
  const options = '{ max: 1, connectionTimeoutMillis: 600_000 }';
  const dump = await dumpWhen('pool.waitingCount', options, transaction('pool.connect()'));
  expect(dump.at('waits').leaf.description).toContain('held since');
  expect(dump.findings).toEqual([]);
});

test('ending the pool while holding a client is a deadlock', async () => {
  const dump = await dumpWhen('pool.ending', '{ max: 5 }', transaction('pool.end()'));
  expect(dump.deadlocks[0].message).toContain('to get its clients back');
});

test('queries that are blocked on a row lock show their lines, and no parameter', async () => {
  const dump = await dumpWhen(
    `(await owner.query('SELECT 1 FROM pg_locks WHERE NOT granted')).rowCount === 2`,
    '{ max: 2 }',
    `const owner = new pg.Client(config);
    await owner.connect();
    await owner.query("CREATE TABLE account (name text); INSERT INTO account VALUES ('a')");
    await owner.query('BEGIN; SELECT * FROM account FOR UPDATE');
    const update = ['UPDATE account SET name = $1', [process.env.SECRET]];
    async function byClient() {
      const client = await pool.connect();
      await client.query(...update); // client
    }
    async function byPool() {
      await pool.query(...update); // pool
    }
    byClient();
    byPool();
    byPool();`,
  );
  const [running, queued] = dump.allAt('pool');
  for (const { leaf } of [dump.at('client'), running]) {
    expect(leaf).toMatchObject({ kind: 'database', description: 'waiting for the result of a pg query' });
  }
  expect(queued.leaf.description).toMatch(/^waiting for a pg pool client \(pool: 2 of 2 in use\)/);
  expect(dump.findings).toEqual([]);
  expect(JSON.stringify(dump)).not.toContain('hunter2');
});

test('a server that does not answer leaves the pool and the client connecting', async () => {
  const dump = await dumpOf(`
    import { createServer } from 'node:net';
    import pg from 'pg';
    const silent = createServer();
    await new Promise((resolve) => silent.listen(0, '127.0.0.1', resolve));
    const config = { host: '127.0.0.1', port: silent.address().port };
    async function connect(target) {
      await target.connect(); // waiter
    }
    connect(new pg.Pool(config));
    connect(new pg.Client(config));`);
  expect(dump.allAt('waiter').map(({ leaf }) => leaf.description)).toEqual([
    'waiting for a pg pool to connect to PostgreSQL',
    'waiting for a pg client to connect to PostgreSQL',
  ]);
});
