// Test files that every runner can run after its prelude. The types push the compiled lines away from the original ones.

export const STORE = `
interface Row {
  readonly id: number;
}

export const kept: unknown[] = [];

export async function query(): Promise<Row> {
  return await new Promise<Row>((resolve) => kept.push(resolve)); // query
}

export async function load(): Promise<number> {
  const row: Row = await query(); // load
  return row.id;
}

export function sleep(ms: number): Promise<void> {
  return new Promise<void>((resolve) => setTimeout(resolve, ms)); // sleep
}
`;

export const TIMEOUTS = `
import { setTimeout as delay } from 'node:timers/promises';
import { kept, load, query, sleep } from './store';

type Unused = {
  readonly lines: 'that the compiler drops';
};

// Without it node:test would end the file at the first test that nothing can wake.
let alive: NodeJS.Timeout;
beforeAll(() => void (alive = setInterval(() => {}, 1000)));
afterAll(() => clearInterval(alive));
afterEach(() => void real());

const shared = load();

test('passes', async () => { await sleep(1); });
test('throws', () => { throw new Error('plain failure'); });

limited('deep', async () => {
  await load(); // deep
});

limited('timer', async () => {
  await Promise.all([sleep(1), sleep(60_000)]);
});

limited('returns', () => new Promise(() => {})); // returns

limited('shared', async () => {
  await shared; // shared
});

limited('spawns', async () => {
  void (async function background() { await sleep(60_000); })();
  setInterval(() => {}, 60_000); // interval
  await query();
});

async function left() { await query(); }
async function right() { await query(); }
together([['left one', async () => { await left(); }], ['right one', async () => { await right(); }]]);

limited('fake', async () => {
  fake();
  await sleep(5000);
});

limited('debounced', async () => {
  fake();
  const result = query();
  setTimeout(() => {}, 300);
  await result;
});

limited('real under fake', async () => {
  const slept = sleep(60_000);
  fake();
  setTimeout(() => {}, 300);
  await slept;
});

describe('cleaned up', () => {
  afterEach(() => kept.splice(0).forEach((resolve) => resolve({ id: 1 })));
  limited('released later', async () => { await load(); });
});

describe('slow each', () => {
  hook(beforeEach, async () => {
    await load(); // beforeEach
  });
  test('after a stuck beforeEach', () => {});
});

describe('slow all', () => {
  hook(beforeAll, async () => {
    await load(); // beforeAll
  });
  test('after a stuck beforeAll', () => {});
});

describe('slow end', () => {
  hook(afterAll, async () => {
    await load(); // afterAll
  });
  test('before a stuck afterAll', () => {});
});
`;

export const LEAKY = `
import { createServer } from 'node:net';
import { load, sleep } from './store';

setInterval(() => {}, 60_000); // module

test('listens', async () => {
  await new Promise<void>((resolve) => createServer().listen(0, '127.0.0.1', resolve)); // server
});

test('polls', () => {
  void (async function poll() {
    for (;;) await sleep(60_000); // poll
  })();
});

test('forgets', () => { void load(); });

test('is tidy', async () => { await sleep(1); });
`;

export const CLEAN = `
import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { load, sleep } from './store';

const server = createServer((request, response) => response.end('ok'));
const url = (): string => 'http://127.0.0.1:' + server.address().port;
beforeAll(async () => { await once(server.listen(0, '127.0.0.1'), 'listening'); });
afterAll(() => void server.unref());

test('wins races', async () => {
  await Promise.race([sleep(1), sleep(60_000)]);
  await Promise.race([sleep(1), delay(60_000), load()]);
  await Promise.race([sleep(1), sleep(60_000).then(() => { throw new Error('late'); })]);
  await Promise.any([sleep(1), (async () => { await sleep(60_000); })()]);
});

test('leaves unreferenced timers', () => {
  setInterval(() => {}, 60_000).unref();
  void (async () => { for (;;) await delay(60_000, undefined, { ref: false }); })();
});

test('leaves idle sockets', async () => {
  const [response] = await once(get(url(), { agent: new Agent({ keepAlive: true }) }), 'response');
  await once(response.resume(), 'end');
  await (await fetch(url())).text();
});

test('leaves a fake timer', () => {
  fake();
  setTimeout(() => {}, 1000);
  real();
});

test('logs', () => console.log('from the test'));

test('does not wait for what it closes', async () => {
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  other.close();
});
`;
