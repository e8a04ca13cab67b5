import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readJson, ROOT } from '../support/program.mjs';

const INSTALL_MS = 900_000;
const manifest = readJson(join(ROOT, 'package.json'));
const scratch = mkdtempSync(join(tmpdir(), 'taskscope-install-'));
const clone = join(scratch, 'clone');
// `npm run` puts this checkout's tools in PATH and its settings in the environment, and a user has neither.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|VITEST)/.test(name)));
env.PATH = env.PATH.replaceAll(/[^:]*node_modules\/\.bin:/g, '');
const inFolder = (cwd, options) => execa({ cwd, env, extendEnv: false, ...options });
const QUICK = ['--prefer-offline', '--no-audit', '--no-fund'];
let packed;

beforeAll(async () => {
  await commitWorkingTreeTo(clone);
  await inFolder(clone)`npm ci ${QUICK}`;
  writeFileSync(join(clone, 'dist/stale.js'), '');
  [packed] = Object.values(JSON.parse((await inFolder(clone)`npm pack --silent --json`).stdout));
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('npm start in a fresh clone prints the tree of a program that hangs, and succeeds', async () => {
  const { all } = await inFolder(clone, { all: true })`npm start`;
  expect(all).toMatch(/✖ (never settles|deadlock)[^]*examples\/hang\/app\.mjs:\d+/);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(clone, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});

test('the package holds the build, the schema, the README and the licence, and nothing else', () => {
  const paths = packed.files.map(({ path }) => path);
  const others = paths.filter((path) => !/^dist\/.*\.([cm]?js|d\.m?ts)$/.test(path));
  expect(others.sort()).toEqual(['LICENSE', 'README.md', 'docs/dump.schema.json', 'package.json']);
  expect(paths).not.toContain('dist/stale.js');
  expect(paths.filter((path) => /^\/\/# sourceMappingURL=/m.test(readFileSync(join(clone, path), 'utf8')))).toEqual([]);
});

test('the package declares the types of its entry points, and of no other module', () => {
  const entryPoints = Object.values(manifest.exports).filter((path) => /\.m?js$/.test(path));
  const declarations = packed.files.map(({ path }) => `./${path}`).filter((path) => /\.d\.[cm]?ts$/.test(path));
  expect(new Set(declarations)).toEqual(new Set(entryPoints.map((path) => path.replace(/\.(m?)js$/, '.d.$1ts'))));
});

test('publint has nothing to say about the package', async () => {
  const tarball = new Uint8Array(readFileSync(join(clone, packed.filename))).buffer;
  const { messages, pkg } = await publint({ pack: { tarball } });
  expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
});

describe.each([
  ['a tarball', () => join(clone, packed.filename)],
  ['a git URL', () => `git+${pathToFileURL(clone).href}`],
])('installed from %s', (name, source) => {
  const user = join(scratch, name);
  const run = inFolder(user, { reject: false });

  beforeAll(async () => {
    cpSync(join(ROOT, 'test/fixtures/user'), user, { recursive: true });
    const tools = ['@types/node', 'vitest', 'jest'].map((tool) => `${tool}@${manifest.devDependencies[tool]}`);
    await inFolder(user)`npm install ${QUICK} ${source()} ${tools}`;
  });

  test('npx taskscope run shows where a program hangs', async () => {
    const { exitCode, stderr } = await run`npx --no -- taskscope run --strict hang.cjs`;
    expect(stderr).toContain('✖ never settles: main → save (hang.cjs:2)');
    expect(stderr).toContain('await new Promise(() => {});');
    expect(exitCode).toBe(1);
  });

  test('each command and format finds the files and dependencies that it loads on first use', async () => {
    const taskscope = async (...args) => (await inFolder(user)`node_modules/.bin/taskscope ${args}`).stdout;
    await taskscope('run', '--deep', '--output', 'dump.json', 'hang.cjs');
    expect(await taskscope('show', '--format', 'html', 'dump.json')).toContain('<script');
    await taskscope('show', '--output', 'dump.pprof', 'dump.json');
    expect(existsSync(join(user, 'dump.pprof'))).toBe(true);
    expect(await taskscope('inspect', 'taskscope:track', '--details')).toContain('options');
    expect(await taskscope('attach', '--help')).toContain('PID');
    expect(await taskscope('--version')).toBe(manifest.version);
  });

  test.each(['import', 'require'])('%s loads every entry point', async (how) => {
    // taskscope/vitest loads only inside Vitest, which has a test of its own.
    const paths = Object.keys(manifest.exports).filter((path) => path !== './vitest');
    const specifiers = paths.map((path) => `taskscope${path.slice(1)}`);
    const { stdout, stderr } = await run`node load.mjs ${how} ${specifiers}`;
    expect(stderr).toBe('');
    expect(JSON.parse(stdout.split('\n')[0])).toMatchObject({
      taskscope: expect.arrayContaining(['track', 'snapshot', 'extract']),
      'taskscope/inspect': expect.arrayContaining(['signature']),
      'taskscope/jest': expect.arrayContaining(['default', 'withTaskscope']),
      'taskscope/dump.schema.json': expect.arrayContaining(['$schema']),
    });
  });

  test.each([
    ['Vitest', ['vitest', 'run', '--globals']],
    ['Jest', ['jest', '--env', 'taskscope/jest']],
  ])('%s says what a test that timed out waits for', async (_, command) => {
    // Without the `--`, npx takes the runner's flags for its own.
    const { all } = await run({ all: true })`npx --no -- ${command} hang.test.cjs`;
    // The runner quotes the source too, so the line alone would prove nothing.
    expect(all).toContain('╠ <anonymous> at hang.test.cjs:2');
    expect(all).toContain('║ └ await new Promise(() => {});');
  });

  test.each([
    ['nodenext', ['--module', 'nodenext', 'user.mts', 'user.cts']],
    ['bundler', ['--module', 'esnext', '--moduleResolution', 'bundler', 'user.mts']],
  ])('a strict TypeScript user compiles under %s resolution', async (_, args) => {
    const checks = ['--noEmit', '--strict', '--exactOptionalPropertyTypes', '--skipLibCheck', 'false'];
    const tsc = join(clone, 'node_modules/.bin/tsc');
    expect(await run`${tsc} ${checks} --target es2022 --lib es2022 ${args}`).toMatchObject({ stdout: '', exitCode: 0 });
  });
});

test(
  "yarn taskscope run works under Plug'n'Play, which keeps packages in archives",
  { timeout: INSTALL_MS },
  async () => {
    const user = join(scratch, 'yarn');
    const dependencies = { taskscope: `file:${join(clone, packed.filename)}` };
    cpSync(join(ROOT, 'test/fixtures/user/hang.cjs'), join(user, 'hang.cjs'));
    writeFileSync(join(user, 'package.json'), JSON.stringify({ dependencies }));
    writeFileSync(join(user, 'yarn.lock'), '');
    await inFolder(scratch)`npm install ${QUICK} --prefix tools @yarnpkg/cli-dist@4`;
    const settings = {
      YARN_NPM_REGISTRY_SERVER: (await inFolder(scratch)`npm config get registry`).stdout,
      YARN_GLOBAL_FOLDER: join(scratch, 'yarn-cache'),
      YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
      YARN_ENABLE_TELEMETRY: 'false',
    };
    const yarn = (...args) =>
      inFolder(user, { env: { ...env, ...settings } })`${join(scratch, 'tools/node_modules/.bin/yarn')} ${args}`;
    await yarn('install');
    expect(existsSync(join(user, '.pnp.cjs'))).toBe(true);
    const { stderr } = await yarn('taskscope', 'run', 'hang.cjs');
    expect(stderr).toMatch(/✖ never settles: main → save \(hang.cjs:2\)[^]*await new Promise/);
  },
);

/** Makes a repository of the files as they are now, so that a change is tested before it is committed. */
async function commitWorkingTreeTo(folder) {
  const { stdout } = await inFolder(ROOT)`git ls-files -z --cached --others --exclude-standard`;
  mkdirSync(folder);
  for (const path of stdout.split('\0')) {
    if (path && existsSync(join(ROOT, path))) cpSync(join(ROOT, path), join(folder, path));
  }
  const git = inFolder(folder);
  await git`git init`;
  await git`git add --all`;
  await git`git -c user.name=test -c user.email=test@example.invalid commit --no-gpg-sign --message test`;
}
