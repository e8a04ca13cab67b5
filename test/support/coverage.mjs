// Measures the line coverage of src by the unit tests and the processes that they start. Arguments go to Vitest.
import { readdirSync, readFileSync } from 'node:fs';
import { execa } from 'execa';

const run = execa({ stdio: 'inherit', preferLocal: true });

// Without the bundles, in which c8 would count the functions that esbuild drops as covered.
await run`tsc --sourceMap`;
await run`tsc -p src/format/page`;

// The page's script runs in a browser, in the system tests.
const excluded = ['*/format/page/**', ...filesOfTypesOnly()].map((pattern) => `--exclude=${pattern}`);
const files = ['--all', '--src=src', '--include=dist/**', '--include=src/**', ...excluded];
const report = ['--merge-async', '--reporter=text', '--reporter=html', '--skip-full', '--check-coverage', '--lines=95'];
const tests = ['vitest', 'run', '--project', 'unit', ...process.argv.slice(2)];
const { exitCode } = await run({ reject: false })`c8 ${files} ${report} ${tests}`;

await run`npm run --silent build`;
process.exitCode = exitCode ?? 1;

/** They have no line that could run, and c8 would count each line as missed. */
function filesOfTypesOnly() {
  const isEmpty = (path) =>
    readFileSync(`dist/${path.slice(0, -2)}js`, 'utf8')
      .replace(/^\/\/.*/gm, '')
      .trim() === 'export {};';
  return readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.ts') && isEmpty(path))
    .map((path) => `src/${path}`);
}
