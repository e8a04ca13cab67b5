import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { CLI, lineOf, readJson, ROOT, runNode, startNode } from '../support/program.mjs';
import { APPS } from './framework-apps.mjs';

const env = { NEXT_TELEMETRY_DISABLED: '1', NO_COLOR: '1' };

describe.each(Object.entries(APPS))('a %s app', (name, app) => {
  let cwd;
  beforeAll(async () => {
    cwd = realpathSync(mkdtempSync(join(tmpdir(), 'taskscope-app-')));
    await build(app, cwd);
    return () => rmSync(cwd, { recursive: true, force: true });
  });

  describe.each(['run', 'attach'])('under %s', (mode) => {
    test.each(Object.entries(app.routes))('stuck at %s has its own line on the first screen', async (path, file) => {
      const server = await serve(app, cwd, mode);
      await server.stick(path);
      const text = await server.dump();
      const lines = text.trimEnd().split('\n');
      expect(lines.slice(0, 10).join('\n')).toContain(`${file}:${lineOf(app.files[file], 'wait')}\n`);
      expect(lines.length, text).toBeLessThanOrEqual(30);
      expect(text).toContain(`3 tasks "GET ${path}"`);
      expect(text).not.toMatch(/\.next[\\/]/);
      if (name === 'NestJS') expect(text).not.toContain('spawned');
    });

    test.runIf(name === 'NestJS')('names the controller that has returned a subject', async () => {
      const server = await serve(app, cwd, mode);
      await server.stick('/api/config');
      const text = await server.dump();
      const file = 'src/quotes.controller.ts';
      expect(text).toContain('3 tasks "GET /api/config"');
      expect(text).toMatch(/observable to complete, for QuotesController\.read; .* config \(BehaviorSubject\)/);
      expect(text).toContain(`${file}:${lineOf(app.files[file], 'subject')}\n`);
    });

    test('is accused of nothing when it is idle', async () => {
      const server = await serve(app, cwd, mode);
      for (const path of Object.keys(app.routes)) expect((await ask(`${server.url}${path}?free=1`)).status).toBe(200);
      const text = await server.dump();
      expect(text).toContain('HTTP server listening');
      expect(text).not.toMatch(/[✖▲]|waits? on/);
    });
  });

  test.runIf(name === 'Next.js')('serves dumps from an API route, but not through a proxy', async () => {
    const { url, stick } = await serve(app, cwd, 'run');
    await stick('/api/quote');
    expect(await ask(`${url}/api/tasks`)).toEqual({
      status: 200,
      text: expect.stringContaining('GET at app/api/quote'),
    });
    expect((await ask(`${url}/api/tasks`, { 'x-forwarded-for': '127.0.0.1' })).status).toBe(403);
    expect(await ask(`${url}/api/web-tasks`)).toEqual({ status: 501, text: expect.stringContaining('pages/api/') });
  });
});

async function build({ files, packages, build: args }, cwd) {
  const { dependencies } = readJson(join(ROOT, 'package.json'));
  for (const [name, text] of Object.entries({ ...files, 'package.json': JSON.stringify({ dependencies }) })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const options = { cwd, env: { ...process.env, ...env, NODE_ENV: 'production' } };
  await promisify(execFile)('npm', ['install', '--no-audit', '--no-fund', ...packages], options);
  for (const part of ['dist', 'package.json'])
    cpSync(join(ROOT, part), join(cwd, 'node_modules/taskscope', part), { recursive: true });
  await promisify(execFile)(process.execPath, args, options);
}

/** Starts the app. `stick` leaves three requests waiting in it. Under `run`, `dump` ends it as Ctrl-C does. */
async function serve({ start }, cwd, mode) {
  const args = mode === 'run' ? [CLI, 'run', '--', process.execPath, ...start] : ['--inspect-port=0', ...start];
  const { child, printed, ended } = startNode(args, { cwd, env: { ...env, NODE_ENV: 'production' } });
  const requests = [];
  // Next.js does not end while a request is open.
  const hangUp = () => requests.forEach((request) => request.destroy());
  onTestFinished(async () => {
    hangUp();
    child.kill('SIGTERM');
    await ended;
  });
  const [url] = await printed(/http:\/\/127\.0\.0\.1:\d+(?=\s)/);
  return {
    url,
    async stick(path) {
      for (let count = 0; count < 3; count++) requests.push(get(url + path).on('error', () => {}));
      await expect.poll(async () => (await ask(`${url}/api/health`)).text, { timeout: 60_000 }).toBe('3');
    },
    async dump() {
      if (mode === 'attach') {
        const { stdout, stderr } = await runNode([CLI, 'attach', String(child.pid)], { cwd, env });
        // A fall back to the inspector would be announced here.
        expect(stderr).toBe('');
        return stdout;
      }
      child.kill('SIGINT');
      await printed(/keeps alive/, 'stderr');
      hangUp();
      return (await ended).stderr;
    },
  };
}

async function ask(url, headers) {
  const response = await fetch(url, { headers: { connection: 'close', ...headers } });
  return { status: response.status, text: await response.text() };
}
