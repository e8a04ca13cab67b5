import { once } from 'node:events';
import { openSync, closeSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { inspectorSettingsOf } from '../../dist/attach/flags.js';
import { isLoopback } from '../../dist/host/loopback.js';
import { NODE_MAJOR } from '../support/program.mjs';
import { isListening, startTarget } from './target.mjs';

const TITLED = `process.title = 'server'; ready();`;
const onLinux = test.runIf(process.platform === 'linux');

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function canReadMemory(pid) {
  try {
    closeSync(openSync(`/proc/${pid}/mem`, 'r'));
    return true;
  } catch {
    return false;
  }
}

onLinux.each([
  ['a flag', { flags: ['--inspect-port=0.0.0.0:0'] }],
  ['a flag with an underscore', { flags: ['--inspect_port', '0.0.0.0:0'] }],
  ['a quoted NODE_OPTIONS', { env: { NODE_OPTIONS: '--no-warnings "--inspect-port=0.0.0.0:0"' }, port: [] }],
  [
    '--env-file',
    {
      files: { '.env': 'NODE_OPTIONS="--inspect-port=0.0.0.0:0"' },
      port: ['--env-file', '.env'],
      env: { NODE_OPTIONS: undefined },
    },
  ],
])('an inspector that %s puts beyond loopback is not opened', async (_, options) => {
  const target = await startTarget('ready();', options);
  expect(await target.attach()).toMatchObject({ code: 1, stderr: expect.stringMatching(/on 0\.0\.0\.0.*--force/) });
  expect(target.output.stderr).toBe('');
});

test("the script's own arguments are no flags of Node's, and the last flag counts", () => {
  const hostOf = (args, nodeOptions) => inspectorSettingsOf({ args, nodeOptions }).host;
  expect(hostOf(['--no-warnings', 'app.js', '--inspect-port=0.0.0.0:0'])).toBe('127.0.0.1');
  expect(hostOf(['-r', './a.js', '--inspect-port=[::]:0', 'app.js'])).toBe('::');
  expect(hostOf(['--inspect-port=localhost:0'], '--inspect-port=0.0.0.0:0')).toBe('localhost');
  expect(hostOf([], '--title "a \\" --inspect-port=0.0.0.0:0"')).toBe('127.0.0.1');
});

test('loopback is told from every other address', () => {
  const inside = ['localhost', '127.1.2.3', '::1', '::ffff:127.0.0.1'];
  expect([...inside, '0.0.0.0', '::', '192.0.2.1', '2001:db8::1', 'example'].filter(isLoopback)).toEqual(inside);
});

onLinux('an inspector whose host a title hides is closed as soon as it opens beyond loopback', async () => {
  const target = await startTarget(TITLED, { flags: ['--inspect-port=0.0.0.0:0'] });
  const { code, stdout, stderr } = await target.attach();
  expect(stderr).toMatch(/opened on 0\.0\.0\.0:\d+.* was closed again\. Give --force/);
  expect([code, stdout, await target.inspector()]).toEqual([1, '', 'closed']);
  expect((await target.dump('--force')).stacks).toHaveLength(1);
  expect(await target.inspector()).toBe('closed');
});

test('an inspector that would keep its id back is not opened', async () => {
  const target = await startTarget('ready();', { flags: ['--inspect-publish-uid=stderr'] });
  expect((await target.attach('--force')).stderr).toMatch(/--inspect-publish-uid.*left alone/);
  expect(target.output.stderr).toBe('');
});

onLinux(
  'if a title hides that, it is closed again where memory can be read, and said to be open elsewhere',
  async () => {
    const target = await startTarget(TITLED, { flags: ['--inspect-publish-uid=stderr'] });
    const [outcome, state] = canReadMemory(target.pid) ? ['was closed again', 'closed'] : ['is still open', 'open'];
    expect((await target.attach()).stderr).toMatch(new RegExp(`--inspect-publish-uid.*${outcome}`));
    expect(await target.inspector()).toBe(state);
  },
);

test('one that was open already is named, and stays open', async () => {
  const target = await startTarget('ready();', { flags: ['--inspect=0', '--inspect-publish-uid=stderr'] });
  expect((await target.attach()).stderr).toMatch(/--inspect-publish-uid.*open already/);
  expect(await target.inspector()).toBe('open');
});

test('a process under the permission model is named, and gets no signal', async () => {
  const flags = [NODE_MAJOR >= 22 ? '--permission' : '--experimental-permission', '--allow-fs-read=*'];
  const target = await startTarget('ready();', { flags });
  expect((await target.attach()).stderr).toContain('permission model');
});

onLinux('attaches that need one port, or one process, take turns', async () => {
  const port = [`--inspect-port=${await freePort()}`];
  const [first, second] = await Promise.all([startTarget('ready();', { port }), startTarget('ready();', { port })]);
  const dumps = await Promise.all([first.dump(), second.dump(), first.dump()]);
  expect(dumps.map(({ process }) => String(process.pid))).toEqual([first.pid, second.pid, first.pid]);
  expect([await first.inspector(), await second.inspector()]).toEqual(['closed', 'closed']);
});

onLinux('a port that was taken at the signal is named, even if it is free by the end', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const target = await startTarget('ready();', { port: [`--inspect-port=${port}`] });
  const attach = target.startAttach();
  await target.printed(/address already in use/, 'stderr');
  server.close();
  const { stderr } = await attach.ended;
  // Node wakes its main thread in two ways, and the second may find the port free.
  expect(stderr).toMatch(target.ports().length > 0 ? /^$/ : new RegExp(`port ${port} (was|is) taken`));
});

onLinux("the inspectors that Node opens in a cluster's workers, along with the primary's, are closed too", async () => {
  const target = await startTarget(`import cluster from 'node:cluster';
    if (cluster.isPrimary) { cluster.setupPrimary({ inspectPort: 0, stdio: ['ignore', 1, 2, 'ipc'] }); cluster.fork().on('online', ready); }`);
  await target.dump();
  expect(target.ports()).toHaveLength(2);
  expect(await Promise.all(target.ports().map(isListening))).toEqual([false, false]);
});
