import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterTest } from './test-end.mjs';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli/main.js');
export const NODE_MAJOR = Number.parseInt(process.versions.node);

/**
 * Writes files into a folder that is removed after the test.
 * The folder is inside the package, so they can import `taskscope` and its development dependencies.
 */
export function writeFiles(files) {
  mkdirSync(join(ROOT, '.tmp'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, '.tmp', 'test-'));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

/** Starts Node. `printed(pattern)` waits for output, and `ended` for the end. It is killed after the test. */
export function startNode(args, { env, node = process.execPath, ...options } = {}) {
  const child = spawn(node, args, { cwd: ROOT, env: { ...process.env, ...env }, ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  afterTest(() => void child.kill('SIGKILL'));

  const printed = (pattern, name = 'stdout') =>
    new Promise((resolve, reject) => {
      const check = () => {
        const match = pattern.exec(output[name]);
        if (match) resolve(match);
      };
      child[name].on('data', check);
      check();
      ended.then(({ code, signal }) =>
        reject(
          new Error(`It ended with ${signal ?? code} without printing ${pattern}:\n${output.stdout}${output.stderr}`),
        ),
      );
    });
  return { child, output, printed, ended };
}

/** Runs Node to its end, and returns `{ code, signal, stdout, stderr }`. */
export const runNode = (args, options) => startNode(args, options).ended;

/** Runs an ES module that prints one JSON value, and returns that value. */
export async function evaluate(source, { flags = [], files = {}, name = 'app.mjs', env } = {}) {
  const cwd = writeFiles({ ...files, [name]: source });
  const { code, stdout, stderr } = await runNode([...flags, name], { cwd, env });
  if (code !== 0 || stdout === '') throw new Error(`The program ended with ${code}:\n${stdout}${stderr}`);
  return JSON.parse(stdout);
}

/** The number of the line of `source` that ends with `// <label>`. */
export function lineOf(source, label) {
  const index = source.split('\n').findIndex((line) => line.endsWith(`// ${label}`));
  if (index < 0) throw new Error(`No line is labelled ${label}`);
  return index + 1;
}

export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
