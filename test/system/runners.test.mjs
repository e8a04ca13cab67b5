// install.test.mjs has the Jest and the Vitest that this project is built with, and vitest-newest.test.mjs the newest.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { lineOf } from '../support/program.mjs';
import { packForProjects } from './runner-projects.mjs';

/** Runners that share a project share its install. Vitest 4.0 differs from 4.1 in where it keeps its runner. */
const PROJECTS = [
  ['jest@29', 'vitest@2', 'mocha@10'],
  ['jest@30', 'vitest@3', 'mocha@11'],
  ['vitest@4.0', 'mocha@12'],
];

const CALLBACKS = `
const server = require('node:net').createServer();
describe('the server', () => {
  before((done) => void server.listen(0, '127.0.0.1', done));
  after((done) => {
    server.close(done); // close
  });
  it('accepts', (done) => void require('node:net').connect(server.address().port, '127.0.0.1', done));
  it('forgets', (unused) => {});
  it('raises its limit', function (done) { this.timeout(60_000); setTimeout(done, 600); });
  it('skips', function (done) { this.skip(); });
  it('throws', () => { throw new Error('plain'); });
});`;

const projects = new Map();
beforeAll(async () => {
  const { install, remove } = await packForProjects();
  for (const packages of PROJECTS) {
    const project = await install(...packages);
    for (const name of packages) projects.set(name, project);
  }
  return remove;
});

test.each(PROJECTS.flat())('beside %s, the packed project explains a timeout and a leak', (name) =>
  projects.get(name).checkExplains(name.split('@')[0]),
);

describe('Mocha', () => {
  test('with --parallel, done callbacks are explained and other results stay as they were', async () => {
    const files = { 'callbacks.js': CALLBACKS, 'leaks.js': `it('ticks', () => void setInterval(() => {}, 60_000));` };
    const args = ['--parallel', '--jobs=2', '--timeout=500'];
    const { all, exitCode } = await projects.get('mocha@12').run('mocha', files, args);
    expect(all).toMatch(/the test "the server forgets" .* never called done\(\)\.\n.*"unused"/);
    expect(all).toMatch(/the after hook of "the server" .* never called done.*\n.*Still open: a connection/);
    expect(all).toContain(`It is used at callbacks.js:${lineOf(CALLBACKS, 'close')}: server.close(done);`);
    expect(all).toContain('taskscope: leaks.js left work running or open.');
    expect(all).toMatch(/3 passing.*\n +1 pending\n +3 failing/);
    expect(all).not.toContain('taskscope/dist');
    expect(exitCode).toBe(3);
  });

  test('a leak can fail the run, and what a root hook closes is none', async () => {
    const files = {
      'a.js': `const timer = setInterval(() => {}, 60_000); after(() => clearInterval(timer)); it('a', () => {});`,
      'b.js': `setInterval(() => {}, 60_000); it('b', () => {});`,
    };
    const { all, exitCode } = await projects.get('mocha@10').run('mocha', files, [], { TASKSCOPE_LEAKS: 'fail' });
    expect(all.match(/taskscope: \S+ left/g)).toEqual(['taskscope: b.js left']);
    expect(exitCode).toBe(1);
  });
});

// These come last, since they spoil the project.
test.each([
  ['jest@30', 'jest-circus', ['--maxWorkers=2', '--no-cache']],
  ['vitest@3', 'vitest', []],
  ['mocha@11', 'mocha', ['--parallel', '--jobs=2']],
])('where %s has an unknown version, the adapter warns once and the tests pass', async (name, folder, args) => {
  const project = projects.get(name);
  const manifest = join('node_modules', folder, 'package.json');
  const text = readFileSync(join(project.folder, manifest), 'utf8');
  project.write({ [manifest]: JSON.stringify({ ...JSON.parse(text), version: '99.0.0' }) });
  const files = { 'one.test.js': `it('one', () => {});`, 'two.test.js': `it('two', () => {});` };
  const { all, exitCode } = await project.run(name.split('@')[0], files, args);
  expect(all.match(/taskscope: .*/g)).toEqual([expect.stringMatching(/ 99\.0\.0\. The tests run as usual/)]);
  expect(exitCode).toBe(0);
});
