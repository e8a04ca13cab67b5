// Runs Fastify's own node:test files with and without the adapter, and compares the results and the time.
// It installs their dependencies, so it needs the network. Give it a folder to keep them between runs.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FASTIFY = fileURLToPath(new URL('../../node_modules/fastify', import.meta.url));
const ADAPTER = import.meta.resolve('taskscope/node-test');
const NEEDED =
  /^(JSONStream|ajv.*|fast-json-body|fastify-plugin|fluent-json-schema|h2url|http-errors|joi|node-forge|proxyquire|split2|undici|vary|yup)$/;
// These listen beyond loopback or on fixed ports, or need what the package does not ship.
const LEFT_OUT = /networkInterfaces|0\.0\.0\.0|'::'|listen\(\{\s+port: [1-9]|require\('eslint'\)|\/scripts\//;

const folder = process.argv[2] ?? mkdtempSync(join(tmpdir(), 'fastify-'));
if (!existsSync(join(folder, 'node_modules'))) install();
const all = readdirSync(join(folder, 'test'), { recursive: true })
  .filter((name) => /\.test\.m?js$/.test(name))
  .map((name) => join('test', name));
const files = all.filter((file) => !LEFT_OUT.test(readFileSync(join(folder, file), 'utf8')));

const totals = { without: { ms: 0, passed: 0, failed: 0 }, with: { ms: 0, passed: 0, failed: 0 } };
const [different, leaking] = [[], []];
// The two runs of a file follow each other, so that a change in the machine's load falls on both.
for (const file of files) {
  const [plain, tracked] = [run(file, [], totals.without), run(file, [`--import=${ADAPTER}`], totals.with)];
  if (plain.results !== tracked.results) different.push(file);
  console.error(`${file}: ${different.includes(file) ? 'different' : 'same'}`);
  if (tracked.output.includes('taskscope')) leaking.push(file);
}
console.table(totals);
console.log({ node: process.version, files: files.length, slowdown: totals.with.ms / totals.without.ms });
console.log({ different, leaking, leftOut: all.filter((file) => !files.includes(file)) });
process.exitCode = different.length > 0 ? 1 : 0;

function install() {
  cpSync(FASTIFY, folder, { recursive: true, filter: (path) => path !== join(FASTIFY, 'node_modules') });
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const devDependencies = Object.fromEntries(
    Object.entries(manifest.devDependencies).filter(([name]) => NEEDED.test(name)),
  );
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, devDependencies }));
  execFileSync('npm', ['install', '--ignore-scripts', '--no-audit'], { cwd: folder, stdio: 'inherit' });
}

function run(file, flags, total) {
  const start = performance.now();
  const options = { cwd: folder, encoding: 'utf8', maxBuffer: Infinity, timeout: 120_000 };
  const { stdout, status } = spawnSync(process.execPath, [...flags, '--test', '--test-reporter=tap', file], options);
  total.ms += Math.round(performance.now() - start);
  const lines = stdout.match(/^\s*(not )?ok \d+ .*/gm) ?? [];
  for (const line of lines) total[/^\s*ok/.test(line) ? 'passed' : 'failed']++;
  return { results: [status, ...lines].join('\n'), output: stdout };
}
