import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { lineOf, ROOT } from '../support/program.mjs';

// `npm run` puts this checkout's settings in the environment, and a user has none of them.
const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|VITEST|FORCE_COLOR)/.test(name));
const env = { ...Object.fromEntries(inherited), NO_COLOR: '1' };

/** Every runner runs this after a line of its own, which gives it `limited` and `stuckAfterAll`. */
const SUITE = `
async function take() {
  await new Promise(() => {}); // take
}
describe('the shop', () => {
  it('listens', () => void setInterval(() => {}, 60_000)); // leak
  limited('reserves', async () => {
    await take();
  });
  stuckAfterAll(async () => {
    await new Promise((resolve) => setTimeout(resolve, 60_000)); // hook
  });
});`;

const WITH_ARGUMENT = 'const limited = (name, fn) => it(name, fn, 200), stuckAfterAll = (fn) => afterAll(fn, 200);';
const RUNNERS = {
  jest: {
    prelude: WITH_ARGUMENT.replace('it(', 'it.concurrent('),
    args: ['node_modules/jest/bin/jest.js', '--env=taskscope/jest', '--forceExit'],
  },
  vitest: { prelude: WITH_ARGUMENT, args: ['node_modules/vitest/vitest.mjs', 'run'] },
  mocha: {
    prelude: 'const limited = it, stuckAfterAll = after;',
    args: ['node_modules/mocha/bin/mocha.js', '--require=taskscope/mocha', '--timeout=200', '--exit'],
  },
};

/** Packs the build. `install(...packages)` makes a project that has them and taskscope, with no flag that eases peers. */
export async function packForProjects() {
  const scratch = mkdtempSync(join(tmpdir(), 'taskscope-runners-'));
  // The scripts would build anew, under the other tests.
  const { stdout } = await execa({ cwd: ROOT })`npm pack --ignore-scripts --silent --pack-destination ${scratch}`;
  const tarball = join(scratch, stdout.split('\n').at(-1));
  return {
    remove: () => rmSync(scratch, { recursive: true, force: true }),
    async install(...packages) {
      const project = new Project(mkdtempSync(join(scratch, 'project-')));
      project.write({
        'package.json': '{ "private": true }',
        'vitest.config.mjs': `export default { test: { globals: true, setupFiles: ['taskscope/vitest'] } };`,
      });
      const options = { cwd: project.folder, env, extendEnv: false };
      await execa(options)`npm install --no-audit --no-fund ${packages} ${tarball}`;
      return project;
    },
  };
}

class Project {
  constructor(folder) {
    this.folder = folder;
  }

  write(files) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(join(this.folder, name, '..'), { recursive: true });
      writeFileSync(join(this.folder, name), text);
    }
  }

  /** Writes the test files, and runs just those. */
  run(runner, files, args = [], moreEnv = {}) {
    this.write(files);
    const options = { cwd: this.folder, env: { ...env, ...moreEnv }, extendEnv: false, all: true, reject: false };
    return execa(options)(process.execPath, [...RUNNERS[runner].args, ...args, ...Object.keys(files)]);
  }

  /** In one run: a test and a hook that time out, and a leak. */
  async checkExplains(runner) {
    const file = `${runner}-shop.test.js`;
    const at = (label) => `${file}:${lineOf(SUITE, label)}`;
    const { all, exitCode } = await this.run(runner, { [file]: RUNNERS[runner].prelude + SUITE });
    expect(all).toMatch(
      new RegExp(`✖ never settles: task "the shop\\W+reserves": <anonymous> → take \\(${at('take')}\\)`),
    );
    expect(all).toContain(`(${at('hook')}) waits on: timer`);
    expect(all).toMatch(new RegExp(`Started by the test "the shop\\W+listens":\n +interval .*${at('leak')}\n`));
    expect(all.split('\n').filter((line) => /[╠╚]/.test(line) && /node_modules|node:/.test(line))).toEqual([]);
    expect(exitCode).not.toBe(0);
  }
}
