import { existsSync, readFileSync } from 'node:fs';
import { CLI, startNode, writeFiles } from '../support/program.mjs';
import { afterTest } from '../support/test-end.mjs';

export const STUCK = `
  async function save() {
    await new Promise(() => {}); // stuck
  }
  save();
`;

/** Says `ready PID` once it waits on a long timer. */
export const SLEEPER = `
  async function nap() {
    await new Promise((resolve) => setTimeout(resolve, 600_000)); // nap
  }
  nap();
  console.log('ready', process.pid);
`;

export const SPINNER = `
  function spin() { console.log('ready', process.pid); for (;;); } // spin
  setImmediate(spin);
`;

/** Starts `taskscope run` in a new folder. `files` is the text of app.cjs, or the texts by name. */
export function startRun(args, files, options = {}) {
  const cwd = writeFiles(typeof files === 'string' ? { 'app.cjs': files } : files);
  const run = startNode([CLI, 'run', ...args], { cwd, ...options, env: { TMPDIR: cwd, ...options.env } });
  // The program has a process group of its own, which the end of the test would not reach.
  afterTest(async () => {
    run.child.kill('SIGCONT');
    run.child.kill('SIGHUP');
    if (run.child.exitCode === null && run.child.signalCode === null) await run.ended;
  });
  return { ...run, cwd };
}

/** Runs into `--timeout`. It tries a longer one only if the program had not said `ready` in time, whatever the dump. */
export async function timeOut(args, files, options) {
  for (let ms = 1000; ; ms *= 2) {
    const start = performance.now();
    const run = startRun(['--timeout', `${ms}ms`, ...args], files, options);
    const readyAt = run.printed(/ready/).then(
      () => performance.now(),
      () => Infinity,
    );
    const result = await run.ended;
    if ((await readyAt) - start < ms || result.code !== 124) return { ...result, cwd: run.cwd };
  }
}

/** Sends SIGUSR2 once the program says `ready`, and returns the first line of JSON on stderr. */
export async function dumpWhenReady(run, pattern = /ready/) {
  await run.printed(pattern);
  run.child.kill('SIGUSR2');
  const [line] = await run.printed(/^\{.*\n/m, 'stderr');
  return JSON.parse(line);
}

export const dumpsIn = (text) =>
  text
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));

/** The names of the functions in the stacks, but for hidden frames. */
export const functionsIn = ({ stacks }) =>
  stacks.flatMap(({ frames }) => frames.filter(({ hidden }) => !hidden).map((frame) => frame.functionName));

export const kindsIn = ({ findings }) => findings.map(({ kind }) => kind);

/** The state letter of a process on Linux, or undefined if it has ended. */
export function stateOf(pid) {
  const path = `/proc/${pid}/stat`;
  const state = existsSync(path) ? /\) (\w)/.exec(readFileSync(path, 'utf8'))[1] : undefined;
  return state === 'Z' ? undefined : state;
}
