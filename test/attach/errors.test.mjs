import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { checkCost } from '../../dist/attach/cost.js';
import { Connection } from '../../dist/attach/connection.js';
import { findTarget } from '../../dist/attach/os/find.js';
import { CLI, NODE_MAJOR, runNode, writeFiles } from '../support/program.mjs';
import { startTarget } from './target.mjs';

const attach = (...args) => runNode([CLI, 'attach', ...args.map(String)]);
const onLinux = test.runIf(process.platform === 'linux');

function expectRefusal({ code, stdout, stderr }, cause, expected = 1) {
  expect(stderr).toMatch(/^taskscope: .*\n$/);
  expect(stderr).toMatch(cause);
  expect([code, stdout]).toEqual([expected, '']);
}

test.concurrent.each([[[]], [['0']], [['--', '-1']], [['12x']], [['1', '2']], [['99999999999']]])(
  'the arguments %j are a usage error',
  async (args) => {
    const child = spawn(process.execPath, [CLI, 'attach', ...args], { stdio: 'ignore' });
    expect(await once(child, 'exit')).toEqual([2, null]);
  },
);

test('--help lists the options', async () => {
  expect((await attach('--help')).stdout).toMatch(/--force.*--deep.*--format/s);
});

test('a PID that no process can have is named', async () => {
  expectRefusal(await attach(2 ** 31 - 1), /there is no process 2147483647/);
});

onLinux('another program is not signalled, even when it is called node', async () => {
  const program = join(writeFiles({}), 'node');
  copyFileSync('/bin/sh', program);
  const child = spawn(program, ['-c', 'read line; echo $line'], { argv0: 'sh' });
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child, 'spawn');
  expectRefusal(await attach(child.pid), /is not Node/);
  child.stdin.end('alive\n');
  expect(String(await once(child.stdout, 'data'))).toBe('alive\n');
});

test.runIf(process.getuid?.() === 0)("another user's process is refused", async () => {
  const target = await startTarget();
  const program = `const { main } = await import(${JSON.stringify(join(CLI, '../attach.js'))});
    process.setuid(65534);
    await main(['${target.pid}']).catch((error) => console.log(error.exitCode, error.message));`;
  const { stdout } = await runNode(['--input-type=module', '-e', program]);
  expect(stdout).toMatch(/^1 no permission to attach/);
  expect(target.ports()).toEqual([]);
});

onLinux('a thread, or a process that is stopped, is refused', async () => {
  const target = await startTarget();
  const thread = readdirSync(`/proc/${target.pid}/task`).find((id) => id !== target.pid);
  expectRefusal(await attach(thread), `is a thread of process ${target.pid}`);
  target.child.kill('SIGSTOP');
  expectRefusal(await target.attach(), /is stopped/);
});

test("when the inspector's port is taken, nothing is said to its owner", async () => {
  let connections = 0;
  const server = createServer(() => connections++).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address();
  const target = await startTarget('ready();', { flags: ['--inspect-port', `127.0.0.1:${port}`] });
  expectRefusal(await target.attach(), `port ${port} is taken`);
  expect([connections, await target.inspector()]).toEqual([0, 'closed']);
});

test('an inspector that answers with another PID is left at once', async () => {
  const target = await startTarget('ready();', { flags: ['--inspect=0'] });
  const connection = new Connection((await target.printed(/ws:\S+/, 'stderr'))[0]);
  await expect(connection.confirm({ ...findTarget(target.child.pid), ownPid: 7 })).rejects.toThrow(
    `belongs to process ${target.pid}`,
  );
});

test.runIf(NODE_MAJOR >= 22)('--disable-sigusr1 is named', async () => {
  const target = await startTarget('ready();', { env: { NODE_OPTIONS: '--disable-sigusr1' } });
  expectRefusal(await target.attach(), /has SIGUSR1 disabled/);
});

onLinux('a process that SIGUSR1 would end does not get it', async () => {
  const target = await startTarget(`process.on('SIGUSR1', ready).off('SIGUSR1', ready); ready();`);
  expectRefusal(await target.attach(), /has SIGUSR1 disabled/);
  expect(await target.inspector()).toBe('closed');
});

test('a program that handles SIGUSR1 is named', async () => {
  const target = await startTarget(`process.on('SIGUSR1', () => {}); ready();`);
  expectRefusal(await target.attach(), /handles SIGUSR1 itself/);
});

test('an inspector that opens only after a native call has returned is closed again', async () => {
  const wait = `require('fs').writeSync(1, 'ready'); setInterval(() => require('fs').existsSync('go') && process.exit(), 20)`;
  const target = await startTarget(`import { execFileSync } from 'node:child_process';
    execFileSync(process.execPath, ['-e', ${JSON.stringify(wait)}], { stdio: ['ignore', 'inherit', 'inherit'] });`);
  const result = await target.attach();
  writeFileSync(join(target.cwd, 'go'), '');
  expectRefusal(result, /held in native code/);
  await target.printed(/Debugger listening/, 'stderr');
  await target.whenClosed();
});

test.each([
  ['exits', 'setImmediate(() => process.exit(7))', { code: 7 }],
  ['is killed', `process.kill(process.pid, 'SIGKILL')`, { signal: 'SIGKILL' }],
])('a target that %s midway is named, and is not kept waiting', async (_, ending, outcome) => {
  const target = await startTarget(`Object.defineProperty(globalThis, Symbol.for('taskscope.endpoint'), {
      get() { ${ending}; },
    });
    ready();`);
  expectRefusal(await target.attach(), /ended before it could be dumped/);
  expect(await target.ended).toMatchObject(outcome);
});

test('a snapshot that may not fit in free memory takes --force', async () => {
  const target = await startTarget('process.availableMemory = () => 2 ** 20; ready();');
  expectRefusal(await target.attach(), /may need \d+ MiB of memory, and only 1 MiB is free\. Give --force/);
  expect(await target.inspector()).toBe('closed');
  expect((await target.dump('--force')).stacks).toMatchObject([{ leaf: { description: 'stdin (a pipe)' } }]);
});

test('a pause of over 30 s is refused, and a shorter one is not', () => {
  expect(() => checkCost(1, 249 * 2 ** 20, Infinity)).not.toThrow();
  expect(() => checkCost(1, 500 * 2 ** 20, Infinity)).toThrow(
    /500 MiB heap.*pause it for 1 min, and the limit is 30 s/,
  );
});
