import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { Connection } from '../../dist/attach/connection.js';
import { findTarget } from '../../dist/attach/os/find.js';
import { runNode } from '../support/program.mjs';
import { isListening, startTarget } from './target.mjs';

/** A stand-in for the tracker, which is asked while the target is paused. It holds on until the file `go` exists. */
const SLOW_DUMP = `import { existsSync } from 'node:fs';
  globalThis[Symbol.for('taskscope.endpoint')] = {
    dump() { writeSync(1, 'paused\\n'); while (!existsSync('go')); },
  };
  ready();`;

test.each([
  ['SIGINT', { code: 130 }],
  ['SIGTERM', { code: 143 }],
  ['SIGKILL', { signal: 'SIGKILL' }],
])('after %s in the middle of a pause, the target runs and its inspector is closed', async (signal, ending) => {
  const target = await startTarget(SLOW_DUMP);
  const attach = target.startAttach();
  await target.printed(/paused/);
  attach.child.kill(signal);
  writeFileSync(`${target.cwd}/go`, '');
  expect(await attach.ended).toMatchObject({ ...ending, stdout: '', stderr: '' });
  if (signal === 'SIGKILL') await target.whenClosed();
  expect(await target.inspector()).toBe('closed');
});

test('an interrupt just after the inspector has opened closes it again', async () => {
  const target = await startTarget();
  const attach = target.startAttach();
  await target.printed(/Debugger listening/, 'stderr');
  attach.child.kill('SIGINT');
  expect((await attach.ended).code).toBe(130);
  expect(await target.inspector()).toBe('closed');
});

test.each([
  ['a flag', { flags: ['--inspect=0'] }, ''],
  ['the program', {}, 'inspector.open(0);'],
])(
  "an inspector that %s opened stays open, and the program's own port is never touched",
  async (_, options, opening) => {
    const target = await startTarget(
      `import { createServer } from 'node:net'; ${opening}
    createServer(() => console.log('touched')).listen(0, '127.0.0.1', ready);`,
      options,
    );
    expect((await target.dump()).stacks.map(({ leaf }) => leaf.kind)).toContain('server');
    expect(await target.inspector()).toBe('open');
    expect(target.output.stdout).not.toContain('touched');
  },
);

// Node 20 and 22 can crash when a client ends the socket, but only by chance. So a relay watches how it is ended.
test.each([
  ['leaves', 'await connection.disconnect();'],
  ['is killed', `process.kill(process.pid, 'SIGKILL');`],
])('a client that %s during a snapshot ends with a close frame', async (_, leaving) => {
  const target = await startTarget('ready();', { flags: ['--inspect=0'] });
  const url = new URL((await target.printed(/ws:\S+/, 'stderr'))[0]);
  const relay = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => relay.close());
  const sent = once(relay, 'connection').then(async ([client]) => {
    const chunks = [];
    client.on('data', (chunk) => chunks.push(chunk));
    client.pipe(connect(target.ports()[0], '127.0.0.1')).pipe(client);
    await once(client, 'close');
    return Buffer.concat(chunks);
  });
  await once(relay, 'listening');
  url.port = relay.address().port;
  const client = `import { Connection } from './dist/attach/connection.js';
    const connection = new Connection('${url.href}');
    await connection.confirm({ ownPid: ${target.pid}, isRunning: () => true });
    connection.main.send('HeapProfiler.takeHeapSnapshot');
    await new Promise((resolve) => connection.main.once('HeapProfiler.addHeapSnapshotChunk', resolve));
    ${leaving}`;
  expect((await runNode(['--input-type=module', '-e', client])).stderr).toBe('');
  // The head of an empty close frame, before its mask.
  expect([...(await sent).subarray(-6, -4)]).toEqual([0x88, 0x80]);
  expect(await target.inspector()).toBe('open');
});

test('a thread that another debugger has paused is dumped, and stays paused', async () => {
  const target = await startTarget(
    `(async () => { await forever(); })(); // waits
    ready();`,
    { flags: ['--inspect=0'] },
  );
  const other = new Connection((await target.printed(/ws:\S+/, 'stderr'))[0]);
  onTestFinished(() => other.disconnect());
  await other.confirm(findTarget(target.child.pid));
  await other.main.post('Debugger.enable');
  const paused = new Promise((resolve) => other.main.once('Debugger.paused', resolve));
  other.main.send('Runtime.evaluate', { expression: 'debugger' });
  await paused;
  expect((await target.dump()).at('waits')).toBeDefined();
  // It fails unless the thread is paused.
  await expect(other.main.post('Debugger.resume')).resolves.toEqual({});
});

test(
  'twenty attaches in a row to a server under load lose no request, and leave no port open',
  { tags: ['one-node'] },
  async () => {
    const target = await startTarget(`import { createServer } from 'node:http';
    const server = createServer(async (request, response) => {
      await new Promise((resolve) => setTimeout(resolve, 2)); // handler
      response.end(request.url);
    });
    // The client may reuse a connection just as a timeout that fell due during a pause closes it.
    server.keepAliveTimeout = 0;
    server.listen(0, '127.0.0.1', () => (console.log('port', server.address().port), ready()));`);
    const port = Number((await target.printed(/port (\d+)/))[1]);
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    const tally = { sent: 0, answered: 0, isDone: false };
    const clients = Array.from({ length: 8 }, async () => {
      while (!tally.isDone) {
        const path = `/${tally.sent++}`;
        const reply = new Promise((resolve, reject) =>
          get({ host: '127.0.0.1', port, path, agent }, resolve).on('error', reject),
        );
        if ((await reply.then(text, String)) === path) tally.answered++;
      }
    });
    const dumps = [];
    while (dumps.length < 20) dumps.push(await target.dump());
    tally.isDone = true;
    await Promise.all(clients);

    expect(tally.answered).toBe(tally.sent);
    expect(tally.sent).toBeGreaterThan(100);
    expect(dumps.flatMap(({ findings }) => findings)).toEqual([]);
    expect(dumps.some((dump) => dump.at('handler'))).toBe(true);
    expect(target.ports()).toHaveLength(20);
    expect(await target.inspector()).toBe('closed');
    expect(await isListening(target.ports().at(-1))).toBe(false);
  },
  600_000,
);
