// @module-tag one-node
import { describe, expect, test } from 'vitest';
import { CLI, runNode, startNode, writeFiles } from '../support/program.mjs';
import { READS_MEMORY } from './target.mjs';

const WORKER = `const server = require('node:net').createServer();
  server.listen({ port: 0, host: process.env.HOST }, () => process.send(server.address().port));
  globalThis.task = (async () => await new Promise((resolve) => (globalThis.keep = resolve)))();`;
// Workers that ask for one address share its port, so the third has a port of its own.
const PRIMARY = `const cluster = require('node:cluster'); const { once } = require('node:events');
  cluster.setupPrimary({ exec: 'worker.cjs' });
  const workers = ['127.0.0.1', '127.0.0.1', '127.0.0.2'].map((HOST) => cluster.fork({ HOST }));
  process.stdin.resume().on('end', () => process.exit());
  Promise.all(workers.map((worker) => once(worker, 'message'))).then((ports) =>
    console.log(JSON.stringify({ primary: process.pid, workers: workers.map((each) => each.process.pid), ports: ports.map(([port]) => port) })));`;

const attach = (...args) => runNode([CLI, 'attach', ...args.map(String)]);
const pidsDumped = async (...args) => {
  const { stdout, stderr } = await attach(...args, '--format', 'json');
  expect(stderr).toBe('');
  return stdout
    .trim()
    .split('\n')
    .flatMap((line) => JSON.parse(line))
    .map(({ process }) => process.pid)
    .sort((a, b) => a - b);
};

describe.runIf(READS_MEMORY)('finding the process', () => {
  test('the list, --port and --subprocesses lead from a shell to the workers of a cluster', async () => {
    const cwd = writeFiles({ 'primary.cjs': PRIMARY, 'worker.cjs': WORKER });
    const shell = startNode(['-c', '"$0" primary.cjs hunter2; true', process.execPath], { cwd, node: 'sh' });
    const { primary, workers, ports } = JSON.parse((await shell.printed(/\{.*\}\n/))[0]);
    const sorted = (pids) => pids.toSorted((a, b) => a - b);

    const { code, stderr } = await attach();
    expect(code).toBe(2);
    expect(stderr).toMatch(/got none\nPID +SCRIPT +AGE +MEMORY +PORTS\n/);
    expect(stderr).toMatch(new RegExp(`^${primary} +primary\\.cjs +\\S+ m?s +\\d+ MiB +.*${ports[2]}`, 'm'));
    expect(stderr).not.toContain('hunter2');
    expect(await pidsDumped('--port', ports[0])).toEqual(sorted(workers.slice(0, 2)));
    expect(await pidsDumped('--port', ports[2])).toEqual([workers[2]]);
    expect(await pidsDumped(shell.child.pid, '--subprocesses')).toEqual(sorted([primary, ...workers]));
    shell.child.stdin.end();
  });

  test.each([
    [['--port', '70000'], 2, /from 1 to 65535, got "70000"/],
    [['1', '--port', '80'], 2, /a PID or --port, got both/],
    [['--port', '1'], 1, /no Node process that we may read listens on port 1\n/],
    [['1', '--via', 'disk'], 2, /--via must be memory or inspector, not "disk"/],
    [['1', '--via', 'memory', '--locals'], 2, /--locals needs --via inspector/],
  ])('%j is refused with its cause', async (args, code, message) => {
    expect(await attach(...args)).toMatchObject({ code, stderr: expect.stringMatching(message) });
  });
});
