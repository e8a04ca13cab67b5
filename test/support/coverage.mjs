// Measures the line coverage of src by the unit tests and the processes that they start. Arguments go to Vitest.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

const RAW = resolve('coverage/tmp');
const run = execa({ stdio: 'inherit', preferLocal: true });

// Without the bundles, in which c8 would count the functions that esbuild drops as covered.
await run`tsc --sourceMap`;
await run`tsc -p src/format/page`;
await run`node esbuild.config.mjs --no-bundles`;

// The page's script runs in a browser, in the system tests.
const excluded = ['*/format/page/**', ...filesOfTypesOnly()].map((pattern) => `--exclude=${pattern}`);
const files = ['--all', '--src=src', '--include=dist/**', '--include=src/**', ...excluded];
const report = ['--merge-async', '--reporter=text', '--reporter=html', '--skip-full', '--check-coverage', '--lines=95'];
rmSync(RAW, { recursive: true, force: true });
const tests = await run({
  reject: false,
  env: { NODE_V8_COVERAGE: RAW },
})`vitest run --project unit ${process.argv.slice(2)}`;
dropCompiledCopies();
const check = await run({ reject: false })`c8 report ${files} ${report}`;

await run`npm run --silent build`;
process.exitCode = tests.failed || check.failed ? 1 : 0;

/** Jest and tsx load our files through a compiler. The offsets in such a copy would mark the wrong lines as missed. */
function dropCompiledCopies() {
  const lengths = new Map();
  const isAsBuilt = ({ url, functions }) => {
    const path = url.startsWith('file:') ? fileURLToPath(url) : url;
    if (!path.startsWith(resolve('dist')) || !existsSync(path)) return false;
    if (!lengths.has(path)) lengths.set(path, readFileSync(path, 'utf8').length);
    return functions[0]?.ranges[0].endOffset === lengths.get(path);
  };
  for (const name of readdirSync(RAW)) {
    const path = resolve(RAW, name);
    try {
      const { result } = JSON.parse(readFileSync(path, 'utf8'));
      writeFileSync(path, JSON.stringify({ result: result.filter(isAsBuilt) }));
    } catch {
      // Its process was killed while it wrote.
      rmSync(path);
    }
  }
}

/** They have no line that could run, and c8 would count each line as missed. */
function filesOfTypesOnly() {
  const isEmpty = (path) =>
    readFileSync(`dist/${path.slice(0, -2)}js`, 'utf8')
      .replace(/^\/\/.*/gm, '')
      .trim() === 'export {};';
  return readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.d.ts') || (path.endsWith('.ts') && isEmpty(path)))
    .map((path) => `src/${path}`);
}
