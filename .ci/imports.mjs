// Checks that imports point one way: between the folders of src/, and among its files. Types and lazy loads count too.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';

/** Each may import only from those before it. docs/architecture.md says what each is for. */
const FOLDERS = `model engine source format diagnose host track heap glue extract inspect api output threads handler
  watchdog run register testing attach profile cli`.split(/\s+/);
/** Built-in glue sees a program as a library's author does, so it may not reach for these. */
const BUILT_IN_GLUE = /^glue\/[^/]+\//;
const BELOW_GLUE = /^(?:engine|heap|track)\//;
/** `from './a.js'`, `import './a.js'`, `import('./a.js')` and any other call with a relative path, such as `require`. */
const RELATIVE = /(?:from |import |\()'(\.\.?\/[^']+\.[cm]?js)'/g;
/** A call that names one of the built files, as `loadOwn('api/snapshot.js')` does. */
const BUILT = /\b(?:loadOwn|loadExpression|ownFile)(?:<.*?>)?\(\s*'([^']+\.[cm]?js)'/g;

const root = process.argv[2] ?? join(import.meta.dirname, '../src');
const files = readdirSync(root, { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.[cm]?ts$/.test(file))
  .map((file) => file.replaceAll('\\', '/'));
const imports = new Map(files.map((file) => [file, importsOf(file)]));

for (const [file, targets] of imports) {
  if (file.includes('/') && rankOf(file) < 0) fail(`${file} is in a folder that .ci/imports.mjs does not list`);
  for (const target of targets) {
    if (!imports.has(target)) fail(`${file} names ${target}, which does not exist`);
    else if (file.includes('/') && rankOf(target) > rankOf(file))
      fail(`${file} imports ${target}, from a later folder`);
    else if (BUILT_IN_GLUE.test(file) && BELOW_GLUE.test(target))
      fail(`${file} imports ${target}, but built-in glue may use only what a \`Wait\` gives`);
  }
}
const done = new Set();
for (const file of files) visit([file]);

function importsOf(file) {
  const text = readFileSync(join(root, file), 'utf8');
  const relative = Array.from(text.matchAll(RELATIVE), ([, path]) => posix.join(dirname(file), path));
  return [...relative, ...Array.from(text.matchAll(BUILT), ([, path]) => path)].map((built) => {
    const source = built.replace(/js$/, 'ts');
    return existsSync(join(root, source)) ? source : built.replace(/js$/, 'd.ts');
  });
}

/** An entry point at the top, such as register.ts, belongs to the folder of its name. */
function rankOf(file) {
  return FOLDERS.indexOf(file.split(/[/.]/)[0]);
}

function visit(path) {
  const file = path.at(-1);
  if (path.indexOf(file) < path.length - 1) return fail(`A ring: ${path.slice(path.indexOf(file)).join(' → ')}`);
  if (done.has(file)) return;
  for (const target of imports.get(file) ?? []) visit([...path, target]);
  done.add(file);
}

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}
