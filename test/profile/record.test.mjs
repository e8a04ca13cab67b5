import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';
import { describe, expect, test } from 'vitest';
import { READS_MEMORY } from '../attach/target.mjs';
import { CLI, runNode, startNode } from '../support/program.mjs';
import { startProgram, untilReading } from './program.mjs';

/** It measures its own waits, since a loaded machine stretches them. Its garbage keeps the collector busy. */
const KNOWN_WAITS = `const spent = [0, 0, 0];
let garbage;
async function pause(index, ms) {
  const start = performance.now();
  await sleep(ms); // pause
  spent[index] += performance.now() - start;
  garbage = Array.from({ length: 200 }, () => ({}));
}
async function handle() {
  await pause(0, 10); // first
  await pause(1, 30); // second
  await pause(2, 60); // third
}
async function client() {
  for (;;) {
    // Clients that kept in step would make each look worth only one of them.
    await sleep(100 * Math.random()); // rest
    await handle(); // client
  }
}
for (let index = 0; index < 100; index++) void client();
setInterval(() => globalThis.gc(), 700);
process.stdin.on('data', () => console.log(JSON.stringify(spent)));
setTimeout(ready, 150);`;

const KINDS = `import { createServer, get } from 'node:http';
import { Worker } from 'node:worker_threads';
const held = [];
const hold = () => new Promise((resolve) => held.push(resolve));
async function stuck() {
  await hold(); // stuck
}
async function poll() {
  for (;;) await sleep(5); // poll
}
async function pile() {
  await hold(); // pile
}
async function member() {
  await sleep(1e6); // member
}
async function handOver() {
  return member().then((value) => value);
}
async function* rows() {
  await hold(); // generator
}
async function read() {
  for await (const row of rows()) console.log(row); // loop
}
function compile(body) {
  const generator = body();
  return new Promise((resolve) => {
    function fulfilled(value) {
      const { done, value: next } = generator.next(value);
      if (done) resolve(next);
      else next.then(fulfilled);
    }
    fulfilled();
  });
}
async function callCompiled() {
  await compile(function* compiled() { // calls compiled
    yield hold(); // compiled
  });
}
for (let index = 0; index < 3; index++) void stuck();
void poll(), read(), callCompiled();
setInterval(pile, 20);
const server = createServer(async function route(request, response) {
  await Promise.all([member(), handOver()]); // route
  response.end();
});
server.on('request', () => new Worker(new URL('worker.mjs', import.meta.url)).on('message', ready));
server.listen(0, '127.0.0.1', () => {
  console.log('port', server.address().port);
  get({ host: '127.0.0.1', port: server.address().port, path: '/report?key=secret' });
});`;
const WORKER = `import { parentPort } from 'node:worker_threads';
(async function inWorker() { await new Promise((resolve) => setTimeout(resolve, 1e6)); })();
parentPort.postMessage(0);`;

const STUCK = `async function inner() {
  await sleep(1e6); // inner
}
async function outer() {
  await inner(); // outer <b>
}
void outer(), outer(), ready();`;

const CLUSTER = `import cluster from 'node:cluster';
import { createServer } from 'node:http';
async function nap() {
  await sleep(1e6);
}
let listening = 0;
if (cluster.isPrimary) {
  cluster.on('listening', (worker, { port }) => ++listening === 2 && console.log('port', port, 'ready'));
  cluster.fork(), cluster.fork();
} else void nap(), nap(), createServer().listen(0, '127.0.0.1');`;

async function recordJson(...args) {
  const { code, stdout, stderr } = await runNode([CLI, 'record', ...args, '--format', 'json']);
  expect([code, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

const flatten = (branches, above = []) =>
  branches.flatMap(({ request, line, meanWaiting, children }) => [
    [[...above, request ?? line].join(' > '), meanWaiting],
    ...flatten(children, [...above, request ?? line]),
  ]);

describe.runIf(READS_MEMORY)('record', () => {
  test('short waits and long ones each get their true share, through collections of both kinds', async () => {
    const target = await startProgram(KNOWN_WAITS, { flags: ['--expose-gc', '--max-semi-space-size=2'] });
    const profile = await recordJson(target.pid, '--for', '4s');
    target.child.stdin.write('?');
    const spent = JSON.parse((await target.printed(/\[.*\]/))[0]);
    const tree = new Map(flatten(profile.tree));
    const meanAt = (label) => profile.lines.find(({ line }) => line === target.line(label)).meanWaiting;
    expect(profile).toMatchObject({ profile: 1, findings: [] });
    expect(profile.seconds).toBeGreaterThan(2.5);
    expect(profile.looks).toBeGreaterThan(5);
    const labels = ['first', 'second', 'third'];
    const total = labels.reduce((sum, label) => sum + meanAt(label), 0);
    for (const [index, label] of labels.entries()) {
      const truth = spent[index] / (spent[0] + spent[1] + spent[2]);
      expect(Math.abs(meanAt(label) / total - truth), label).toBeLessThan(0.08);
      const path = ['client', label, 'pause'].map(target.line).join(' > ');
      expect(Math.abs(tree.get(path) / total - truth), path).toBeLessThan(0.12);
    }
    expect(Math.abs(meanAt('client') + meanAt('rest') - 100)).toBeLessThan(15);
    expect(new Set(profile.lines.map(({ trend }) => trend))).toEqual(new Set(['moving']));
  });

  test('tells what never moved from what polls and what grows, and finds each kind of call under its caller', async () => {
    const target = await startProgram(KINDS, { files: { 'worker.mjs': WORKER } });
    const profile = await recordJson('--port', (await target.printed(/port (\d+)/))[1], '--for', '1500ms');
    const at = (label) => profile.lines.find(({ file, line }) => file === target.file && line === target.line(label));
    expect(at('stuck')).toMatchObject({ functionName: 'stuck', meanWaiting: 3, trend: 'still', package: null });
    expect(at('stuck').waitsFor).toContain('held');
    expect(at('pile').waitsFor).toMatch(/held\[\d+ to \d+\]/);
    expect(at('poll').trend).toBe('moving');
    expect(at('pile').trend).toBe('growing');
    expect(at('member')).toMatchObject({ meanWaiting: 2, trend: 'still', waitsFor: 'timer' });
    expect(at('route')).toMatchObject({ meanWaiting: 1, waitsFor: 'Promise.all' });
    expect(profile.lines.find(({ functionName }) => functionName === 'inWorker')).toMatchObject({ meanWaiting: 1 });
    const path = (...labels) => labels.map(target.line).join(' > ');
    expect(Object.fromEntries(flatten(profile.tree))).toMatchObject({
      [`GET /report > ${path('route', 'member')}`]: 2,
      [path('loop', 'generator')]: 1,
      [path('calls compiled', 'compiled')]: 1,
    });
    expect(JSON.stringify(profile)).not.toContain('secret');
    expect(target.output.stderr).toBe('');
  });

  test("--port adds up a cluster's workers", { tags: ['one-node'] }, async () => {
    const target = await startProgram(CLUSTER);
    const { processes, lines } = await recordJson('--port', (await target.printed(/port (\d+)/))[1], '--for', '500ms');
    expect(processes.map(({ pid }) => String(pid))).toSatisfy(
      (pids) => pids.length === 2 && !pids.includes(target.pid),
    );
    expect(lines).toMatchObject([{ functionName: 'nap', meanWaiting: 4 }]);
  });

  test('writes text, pprof and a flame graph', { tags: ['one-node'] }, async () => {
    const target = await startProgram(STUCK);
    const record = (...args) => runNode([CLI, 'record', target.pid, '--for', '300ms', ...args], { cwd: target.cwd });
    const [inner, outer] = [`inner at app.mjs:${target.line('inner')}`, `outer at app.mjs:${target.line('outer <b>')}`];
    const { stdout } = await record('--ascii');
    expect(stdout).toMatch(new RegExp(`^process ${target.pid} \\(app.mjs\\): \\d+ looks in .*\n\nNever moved\n`));
    expect(stdout).toContain(`    2.0  still  ${inner}  timer\n         \` await sleep(1e6); // inner\n`);
    expect(stdout).toContain(`By caller\n    2.0  ${outer}\n    2.0  \`- ${inner}  timer\n`);

    await record('-o', 'waits.pprof');
    const pprof = Profile.decode(gunzipSync(readFileSync(join(target.cwd, 'waits.pprof'))));
    const nameOf = (id) => pprof.function[Number(pprof.location[Number(id) - 1].line[0].functionId) - 1].name;
    const [{ locationId, value }, ...others] = pprof.sample;
    expect([locationId.map((id) => pprof.stringTable.strings[nameOf(id)]), others]).toEqual([['inner', 'outer'], []]);
    expect(Number(value[0]) / (Number(pprof.durationNanos) / 1e6)).toBeCloseTo(2, 1);

    await record('-o', 'waits.html');
    const page = readFileSync(join(target.cwd, 'waits.html'), 'utf8');
    expect(page).toMatch(/<span>2\.0<\/span> outer app\.mjs.*<span>2\.0<\/span> inner app\.mjs.*>timer</s);
    expect(page).not.toContain('<b>');
  });

  test('glue from a file names what a line waits for', { tags: ['one-node'] }, async () => {
    const glue = `export default { name: 'mine', describeLeaf: () => ({ description: 'the ledger lock' }) };`;
    const program = `(async () => { await new Promise((resolve) => (globalThis.unlock = resolve)); })(); ready();`;
    const { pid, cwd } = await startProgram(program, { files: { 'glue.mjs': glue } });
    const { lines } = await recordJson(pid, '--for', '100ms', '--glue', join(cwd, 'glue.mjs'));
    expect(lines).toMatchObject([{ waitsFor: 'the ledger lock' }]);
  });

  test.each(['Ctrl-C', "the target's exit"])('%s prints what there is', { tags: ['one-node'] }, async (way) => {
    const target = await startProgram(STUCK);
    const recording = startNode([CLI, 'record', target.pid, '--for', '1h', '--format', 'json']);
    await untilReading(recording.child.pid);
    if (way === 'Ctrl-C') recording.child.kill('SIGINT');
    else target.child.kill('SIGKILL');
    const { code, stdout, stderr } = await recording.ended;
    expect([code, stderr]).toEqual([0, '']);
    const { lines, notes } = JSON.parse(stdout);
    expect(lines.map(({ functionName, meanWaiting }) => `${functionName} ${meanWaiting}`)).toEqual([
      'inner 2',
      'outer 2',
    ]);
    expect(notes.includes(`Process ${target.pid} ended.`)).toBe(way !== 'Ctrl-C');
  });

  test('says why it has nothing to record', { tags: ['one-node'] }, async () => {
    const target = await startProgram('ready();');
    const denied = `data:text/javascript,import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
      const { openSync } = fs;
      fs.openSync = (path, ...rest) => {
        if (String(path).endsWith('/mem')) throw Object.assign(new Error(), { code: 'EACCES' });
        return openSync(path, ...rest);
      };
      syncBuiltinESMExports();`;
    const failure = async (...args) => runNode(args).then(({ code, stderr }) => `${code} ${stderr}`);
    expect(await failure(CLI, 'record', target.pid)).toMatch(/^2 .*needs a duration, such as --for 10s/);
    expect(await failure(CLI, 'record', target.pid, '--for', '10')).toMatch(/^2 .*--for needs a unit/);
    expect(await failure('--import', denied, CLI, 'record', target.pid, '--for', '1s')).toMatch(
      /^1 .*can't be read from outside, since .*(SYS_PTRACE|ptrace_scope).*\n.*taskscope attach \d+\n$/,
    );
  });
});
