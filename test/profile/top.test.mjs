import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { READS_MEMORY } from '../attach/target.mjs';
import { CLI, startNode } from '../support/program.mjs';
import { afterTest } from '../support/test-end.mjs';
import { startProgram } from './program.mjs';

const HAS_SCRIPT = spawnSync('script', ['--version']).status === 0;
const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l';

const PROGRAM = `async function query() {
  await sleep(1e6);
}
async function list() {
  await query();
}
async function lost() {
  await (globalThis.never = new Promise(() => {}));
}
void query(), list(), list(), lost(), ready();`;

/** Runs `top` on a pseudo-terminal, between two prints of that terminal's settings. */
function startTop({ pid, cwd }, asJob = (top) => top) {
  const top = `sh -c 'echo "pid $$"; exec "$NODE" "$CLI" top ${pid}'`;
  const command = `stty rows 20 cols 120; stty -g; ${asJob(top)}; echo "code $?"; stty -g`;
  const env = { ...process.env, NODE: process.execPath, CLI, TERM: 'xterm', SHELL: '/bin/sh', FORCE_COLOR: '0' };
  const child = spawn('script', ['-qec', command, '/dev/null'], { cwd, env });
  afterTest(() => void child.kill('SIGKILL'));
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
  const closed = once(child, 'close');
  // oxlint-disable-next-line no-control-regex
  const screen = () => output.slice(output.lastIndexOf('\x1b[1H')).replaceAll(/\x1b\[\d+H\x1b\[2K/g, '\n');
  return {
    press: (keys) => child.stdin.write(keys),
    kill: (signal) => process.kill(Number(/pid (\d+)/.exec(output)[1]), signal),
    async shows(pattern) {
      while (!pattern.test(screen()) || !screen().includes('q quit')) await once(child.stdout, 'data');
      return screen();
    },
    async printed(pattern) {
      while (!pattern.test(output)) await once(child.stdout, 'data');
      return output;
    },
    /** What was printed once the screen was given back, which it was that many times. */
    async ended(times = 1) {
      await closed;
      const lines = output.trim().split(/\r?\n/);
      expect(lines.at(-1)).toBe(lines[0]);
      expect(output.split(LEAVE)).toHaveLength(times + 1);
      return output.split(LEAVE).at(-1);
    },
  };
}

describe.runIf(READS_MEMORY && HAS_SCRIPT)('top on a terminal', { tags: ['one-node'] }, () => {
  test("shows the lines and the findings, and its keys open a line's stacks, pause and quit", async () => {
    const top = startTop(await startProgram(PROGRAM));
    await top.shows(/never settles: lost.*> +3\.0 +still +query at app\.mjs:5 +timer\n.*await sleep/s);
    top.press('\x1b[B');
    await top.shows(/> +2\.0 +still +list at app\.mjs:8/);
    top.press('\r');
    expect(await top.shows(/Stacks through list/)).toMatch(/2\.0 +list at app\.mjs:8\n +2\.0 +└─ query at app\.mjs:5/);
    top.press('\x1b[D ');
    await top.shows(/paused .*waits for/s);
    top.press(' ');
    await top.shows(/^\nprocess \d+/);
    top.press('q');
    expect(await top.ended()).toMatch(/^code 0/);
  });

  test('Ctrl-Z gives the terminal back to the shell, and fg takes it again', async () => {
    const top = startTop(await startProgram(PROGRAM), (job) => `set -m; ${job}; echo "shell $(stty -g)"; fg`);
    await top.shows(/query at/);
    top.press('\x1a');
    const output = await top.printed(/shell \S+\r\n.*q quit/s);
    expect(/shell (\S+)/.exec(output)[1]).toBe(output.split('\r\n')[0]);
    top.press('q');
    expect(await top.ended(2)).toMatch(/^code 0/);
  });

  test.each([
    ['Ctrl-C', (top) => top.press('\x03'), /^code 0/],
    ['SIGTERM', (top) => top.kill('SIGTERM'), /^code 0/],
    ['SIGUSR2', (top) => top.kill('SIGUSR2'), /code 140/],
    ["the target's exit", (_, target) => target.child.kill('SIGKILL'), /query at .*Process \d+ ended.*code 0/s],
  ])('restores the terminal after %s', async (_, end, after) => {
    const target = await startProgram(PROGRAM);
    const top = startTop(target);
    await top.shows(/query at/);
    end(top, target);
    expect(await top.ended()).toMatch(after);
  });
});

test.runIf(READS_MEMORY)('on a pipe, top prints a plain table at each refresh, until its reader has gone', async () => {
  const { pid, cwd } = await startProgram(PROGRAM);
  const top = startNode([CLI, 'top', pid], { cwd, env: { FORCE_COLOR: '0' } });
  await top.printed(/3\.0 +still +query.*\n\nprocess \d+.*3\.0 +still +query at app\.mjs:5 +timer/s);
  top.child.stdout.destroy();
  const { code, stdout, stderr } = await top.ended;
  expect([code, stderr, stdout.includes('\x1b')]).toEqual([0, '', false]);
});
