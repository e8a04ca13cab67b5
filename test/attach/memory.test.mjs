import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dumpProcess } from '../../dist/attach/dump-process.js';
import { CLI, lineOf, runNode, startNode, writeFiles } from '../support/program.mjs';
import { READS_MEMORY, startTarget } from './target.mjs';

const STUCK = `const pool = (globalThis.pool = { waiters: [] });
  async function audit() {
    await new Promise((resolve) => pool.waiters.push(resolve)); // audit
  }
  void audit();`;
const HELD = /pool\.waiters/;
const isRoot = process.getuid?.() === 0;

const start = (body, options) => startTarget(body, { via: null, ...options });
const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);
const dumpIn = ({ stdout, stderr }) => (expect(stderr).toBe(''), JSON.parse(stdout));

describe.runIf(READS_MEMORY)('by default', () => {
  test('no signal is sent, so a handler of SIGUSR1 does not run, and the threads are read too', async () => {
    const worker = `new Promise((resolve) => (globalThis.keep = resolve)).then(() => {}); setInterval(() => {}, 1e6);
      require('node:worker_threads').parentPort.postMessage(0);`;
    const target = await start(
      `import { Worker } from 'node:worker_threads'; ${STUCK}
      process.on('SIGUSR1', () => console.log('signalled'));
      const [kept, loose] = [0, 1].map(() => new Worker('./worker.cjs'));
      await Promise.all([kept, loose].map((each) => new Promise((resolve) => each.once('message', resolve))));
      loose.unref(); ready();`,
      { files: { 'worker.cjs': worker } },
    );
    const dump = await target.dump();
    expect(dump.at('audit').leaf.description).toMatch(HELD);
    expect(dump.process).toMatchObject({
      node: process.versions.node,
      script: join(target.cwd, 'app.mjs'),
      cwd: target.cwd,
    });
    const inWorkers = dump.stacks.filter(({ frames }) => frames[0]?.file.endsWith('worker.cjs'));
    expect(inWorkers.map(({ threadId }) => threadId)).toEqual([1, 2]);
    expect(dump.stacks.flatMap(({ leaf }) => leaf?.threadId ?? [])).toEqual([1]);
    expect(await target.inspector()).toBe('closed');
    expect(target.output).toEqual({ stdout: expect.not.stringContaining('signalled'), stderr: '' });
  });

  test('a process that is stopped is read, stays stopped, and is not called blocked', async () => {
    const target = await start(`${STUCK} ready(); process.kill(process.pid, 'SIGSTOP');`);
    const state = () => /^State:\s*(\S)/m.exec(readFileSync(`/proc/${target.pid}/status`, 'utf8'))[1];
    await expect.poll(state, { timeout: 60_000 }).toBe('T');
    const dump = await target.dump();
    expect(dump.at('audit').leaf.description).toMatch(HELD);
    expect([kindsOf(dump), state()]).toEqual([[], 'T']);
    expect(dump.notes.join()).toContain(`kill -CONT ${target.pid}`);
  });

  test('a call that is garbage is a stuck task, and a pool that was thrown away is not its holder', async () => {
    const target = await start(
      `import { createInterface } from 'node:readline'; import { PassThrough } from 'node:stream';
      class Pool { waiters = []; acquire() { return new Promise((resolve) => this.waiters.push(resolve)); } }
      async function query(pool) {
        await pool.acquire(); // query
      }
      async function late() {
        const input = new PassThrough().end();
        const lines = createInterface({ input });
        await new Promise((resolve) => lines.once('close', resolve));
        setImmediate(ready);
        for await (const line of lines) console.log(line); // late
      }
      setImmediate(() => (void query(new Pool()), void late()));`,
      // No collection must come before the read.
      { flags: ['--min-semi-space-size=32', '--no-memory-reducer'] },
    );
    const dump = await target.dump();
    expect(dump.at('query').leaf.description).toBe('a promise; nothing can resolve it');
    expect(dump.at('late').leaf.description).toMatch(/closed, since .* has ended/);
    expect(dump.findings.map(({ kind, proved }) => [kind, proved])).toEqual(
      Array.from({ length: 2 }, () => ['never-settles', true]),
    );
  });

  test.each([
    ['the interpreter', '', []],
    ['Sparkplug', '', ['--always-sparkplug']],
    ['the optimiser', 'for (let n = 0; n < 50; n++) outer(false); %OptimizeFunctionOnNextCall(outer);', []],
  ])('a process inside execSync is blocked at its exact lines, in code from %s', async (name, warmUp, flags) => {
    const source = `const { execFileSync } = require('node:child_process');
      const pool = { waiters: [] };
      function run(isReal) { if (isReal) execFileSync('sh', ['-c', 'echo ready; read line'], { stdio: 'inherit' }); } // run
      function inner(isReal) {
        const before = pool.waiters.length;
        return run(isReal) ?? before; // inner
      }
      function outer(isReal) {
        return [inner(isReal), 1].length; // outer
      }
      %NeverOptimizeFunction(run); %PrepareFunctionForOptimization(inner); %PrepareFunctionForOptimization(outer); ${warmUp}
      Promise.resolve().then(() => pool.waiters.push(() => {}));
      globalThis.again = () => outer(true); // again
      require('node:vm').runInThisContext('again()');`;
    const target = startNode(['--allow-natives-syntax', ...flags, 'app.cjs'], {
      cwd: writeFiles({ 'app.cjs': source }),
    });
    await target.printed(/ready/);
    const dump = dumpIn(await runNode([CLI, 'attach', String(target.child.pid), '--format', 'json']));
    target.child.stdin.end('\n');
    expect(dump.findings).toMatchObject([{ kind: 'blocked', message: expect.stringContaining('waits for a child') }]);
    const { frames } = dump.stacks.find(({ id }) => id === dump.findings[0].stackIds[0]);
    const lines = frames.filter(({ file }) => file?.endsWith('app.cjs')).map(({ line }) => line);
    expect(lines, name).toEqual([
      source.split('\n').length,
      ...['again', 'outer', 'inner', 'run'].map((label) => lineOf(source, label)),
    ]);
    expect(await target.ended).toMatchObject({ code: 0, stderr: '' });
  });

  test('a loop that spins is paused for its stack alone, unless the signal would run a handler', async () => {
    const spin = `${STUCK} function spin() { ready(); for (;;); } // spin\n setImmediate(spin);`;
    const [plain, handling] = await Promise.all([start(spin), start(`process.on('SIGUSR1', () => {}); ${spin}`)]);
    const [known, unknown] = await Promise.all([plain.dump(), handling.dump()]);
    expect([kindsOf(known), kindsOf(unknown)]).toEqual([['blocked'], ['blocked']]);
    expect(known.findings[0].stackIds).toEqual([known.at('spin').id]);
    expect(unknown.notes.join()).toContain('Only the inspector can tell where code spins');
    expect(unknown.at('audit').leaf.description).toMatch(HELD);
  });

  test('a deleted binary and a source that was replaced are read from the process', async () => {
    const source = `${STUCK} console.log('ready'); process.stdin.resume();`;
    const cwd = writeFiles({ 'app.mjs': source });
    mkdirSync(join(cwd, 'bin'));
    copyFileSync(process.execPath, join(cwd, 'bin/node'));
    // A shared build finds its libraries beside the binary.
    symlinkSync(join(dirname(process.execPath), '../lib'), join(cwd, 'lib'));
    const target = startNode(['app.mjs'], { cwd, node: join(cwd, 'bin/node') });
    await target.printed(/ready/);
    rmSync(join(cwd, 'bin/node'));
    writeFileSync(join(cwd, 'app.mjs'), 'throw 1');
    const { stdout, stderr } = await runNode([CLI, 'attach', String(target.child.pid)]);
    expect([stdout, stderr]).toEqual([
      expect.stringMatching(/audit at .*app\.mjs:3\n.*await new Promise.*\n.*pool\.waiters/),
      '',
    ]);
  });

  test.runIf(isRoot)("root reads another user's process", async () => {
    const target = await start(`${STUCK} process.setuid(65534); ready();`);
    expect((await target.dump()).at('audit').leaf.description).toMatch(HELD);
  });

  const canUnshare = spawnSync('unshare', ['--mount', '--net', 'true']).status === 0;
  test.runIf(canUnshare)(
    'a process with its own mounts and network is read from outside, with its source maps',
    async () => {
      const map = { version: 3, sources: ['app.ts'], names: [], mappings: ';;AAyCA' };
      const files = {
        'app.cjs': `${STUCK} require('node:net').createServer().listen(4321, () => console.log('ready'));\n//# sourceMappingURL=app.cjs.map`,
        'app.cjs.map': JSON.stringify(map),
        'app.ts': `${'\n'.repeat(41)}await typed();`,
      };
      const cwd = writeFiles(Object.fromEntries(Object.entries(files).map(([name, text]) => [`image/${name}`, text])));
      mkdirSync(join(cwd, 'srv'));
      const script = 'mount --bind image srv && exec "$0" --input-type=commonjs -r ./srv/app.cjs -e ""';
      const target = startNode(['--mount', '--net', 'sh', '-c', script, process.execPath], { cwd, node: 'unshare' });
      await target.printed(/ready/);
      expect(existsSync(join(cwd, 'srv/app.ts'))).toBe(false);
      const { stdout, stderr } = await runNode([CLI, 'attach', String(target.child.pid)]);
      expect([stdout, stderr]).toEqual([
        expect.stringMatching(/app\.ts:42\n.*await typed\(\);.*listening on port 4321/s),
        '',
      ]);
    },
  );

  test.each(['copying', 'marking'])('a process that exits while we are %s is named', async (step) => {
    const target = await start(`${STUCK} ready();`);
    const report = (status) => {
      if (!status.startsWith(step)) return;
      target.child.kill('SIGKILL');
      while (readFileSync(`/proc/${target.pid}/maps`, 'utf8') !== '');
    };
    const dump = dumpProcess(Number(target.pid), { report, signal: new AbortController().signal });
    await expect(dump).rejects.toThrow(`process ${target.pid} ended before it could be dumped`);
  });

  const withPreload = (code, target, ...args) =>
    runNode(['--import', `data:text/javascript,${encodeURIComponent(code)}`, CLI, 'attach', target.pid, ...args]);

  test('a copy that may not fit is refused, with the way to read from outside, and --force makes it', async () => {
    const target = await start(`${STUCK} ready();`);
    const limit = 'process.availableMemory = () => 50 * 2 ** 20';
    const refusal = /may need \d+ MiB of memory, and only 50 MiB is free\. Run taskscope outside its container/;
    expect(await withPreload(limit, target)).toMatchObject({ code: 1, stderr: expect.stringMatching(refusal) });
    expect((await withPreload(limit, target, '--force')).stdout).toMatch(HELD);
    expect(target.ports()).toEqual([]);
  });

  test('memory that may not be read leads to the inspector, with one line that says how to allow it', async () => {
    const target = await start(`${STUCK} ready();`);
    const yama = `import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
      const { openSync, readFileSync } = fs;
      fs.openSync = (path, ...rest) => { if (/mem$/.test(path)) throw { code: 'EACCES' }; return openSync(path, ...rest); };
      fs.readFileSync = (path, ...rest) => (/ptrace_scope/.test(path) ? '1' : readFileSync(path, ...rest));
      syncBuiltinESMExports();`;
    const advice = /ptrace_scope to 0.*SYS_PTRACE\n$/;
    expect(await withPreload(yama, target, '--via', 'memory')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(advice),
    });
    expect(target.ports()).toEqual([]);
    const { stdout, stderr } = await withPreload(yama, target);
    expect(stdout).toMatch(HELD);
    expect(stderr).toMatch(new RegExp(`^taskscope: using the inspector.*${advice.source}`));
  });

  test('a tracker is asked for its names, and memory serves when it cannot answer', async () => {
    const target = await start(
      `import { task, track } from 'taskscope'; track(); ${STUCK} task('payment', audit); ready();`,
    );
    expect((await target.dump()).all('audit').map(({ name }) => name)).toContain('payment');
    target.child.kill('SIGSTOP');
    expect((await target.dump()).all('audit').map(({ leaf }) => leaf.description)).toEqual(
      Array(2).fill(expect.stringMatching(HELD)),
    );
  });
});

describe.runIf(READS_MEMORY)('with the tracker, and a heap that is too large for a snapshot unasked,', () => {
  const LEAKING = `globalThis.ballast = Array.from({ length: 10 }, () => Array.from({ length: 1e6 }, (_, index) => index));
    class Pool {
      max = 1; free = [{ id: 1 }]; used = []; waiters = [];
      acquire() {
        return new Promise((resolve) => (this.free.length > 0 ? resolve(this.used[0] = this.free.pop()) : this.waiters.push(resolve)));
      }
    }
    const pool = (globalThis.pool = new Pool());
    async function rename() {
      await pool.acquire(); // leak
    }
    async function list() {
      await pool.acquire(); // list
    }`;
  const CAUSE = /Pool.*1 of 1 in use.*No task or callback refers to it.*rename/s;

  test('--deep adds the cause from outside, and takes no snapshot', async () => {
    const target = await start(`import { task, track } from 'taskscope'; track(); ${LEAKING}
      await rename(); task('GET /schemas', list); setInterval(ready, 50);`);
    const peak = () => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${target.pid}/status`, 'utf8'))[1]) / 1024;
    const before = peak();
    const dump = await target.dump('--deep');
    expect(dump.at('list')).toMatchObject({ name: 'GET /schemas', waitingMs: expect.any(Number) });
    expect(dump.findings).toMatchObject([{ kind: 'leak', message: expect.stringMatching(CAUSE) }]);
    expect(dump.stacks.map(({ leaf }) => leaf.description)).toContainEqual(expect.stringMatching(/^interval of 50 ms/));
    expect(peak() - before).toBeLessThan(60);
    expect(await target.inspector()).toBe('closed');
  });

  test("--deep keeps the words of the program's own glue", async () => {
    const target = await start(`import { annotate, track } from 'taskscope'; track(); ${LEAKING}
      void (async () => await annotate(new Promise((keep) => (globalThis.keep = keep)), () => ({ description: 'our own words' })))(); // own
      await rename(); void list(); setImmediate(ready);`);
    const dump = await target.dump('--deep');
    expect(dump.at('own').leaf.description).toBe('our own words');
    expect(dump.findings).toMatchObject([{ message: expect.stringMatching(CAUSE) }]);
  });

  test('where there is no room for a copy, run says so, and still proves what a collection can', async () => {
    const source = `${LEAKING} process.availableMemory = () => 0;
      void (async function lost() { await new Promise(() => {}); })(); setInterval(() => console.log('ready'), 50);`;
    const run = startNode([CLI, 'run', 'app.mjs'], { cwd: writeFiles({ 'app.mjs': source }), detached: true });
    await run.printed(/ready/);
    process.kill(-Number(run.child.pid), 'SIGINT');
    expect((await run.ended).stderr).toMatch(/never settles: lost.*The heap was not read.*only 0 MiB is free/s);
  });

  test('run names the cause when the program is interrupted', async () => {
    const cwd = writeFiles({
      'app.mjs': `${LEAKING} await rename(); void list(); setInterval(() => console.log('ready'), 50);`,
    });
    const run = startNode([CLI, 'run', 'app.mjs'], { cwd, detached: true });
    await run.printed(/ready/);
    process.kill(-Number(run.child.pid), 'SIGINT');
    const { stderr } = await run.ended;
    expect(stderr).toMatch(CAUSE);
    expect(stderr).not.toContain('note:');
  });
});
