import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { viewOf } from '../heap/deep.mjs';
import { CLI, runNode, startNode, writeFiles } from '../support/program.mjs';

export const READS_MEMORY = process.platform === 'linux' && process.arch === 'x64';
/** A snapshot collects the garbage and leaves an inspector's traces, so memory comes first. */
export const WAYS = READS_MEMORY ? ['memory', 'inspector'] : ['inspector'];

/** A target answers each line of its input, which shows that it runs and whether its inspector is open. */
const PRELUDE = `import inspector from 'node:inspector'; import { writeSync } from 'node:fs';
const ready = () => void writeSync(1, 'ready\\n');
const forever = () => new Promise((resolve) => setTimeout(resolve, 1e6));
process.stdin.on('data', (word) => console.log(String(word), inspector.url() ? 'open' : 'closed'));
`;

/**
 * Starts a program, and waits until it has called `ready()`. Its inspector gets a free port, so tests can't collide.
 * With `via: null`, attach chooses its way.
 */
export async function startTarget(
  body = 'ready();',
  { flags = [], args = [], via = 'inspector', port = ['--inspect-port=0'], name = 'app.mjs', files, ...options } = {},
) {
  const source = PRELUDE + body;
  const cwd = writeFiles({ ...files, [name]: source });
  const target = startNode([...port, ...flags, name, ...args], { cwd, ...options });
  await target.printed(/ready/);
  target.child.stdout.setMaxListeners(0);
  const pid = String(target.child.pid);
  const command = [CLI, 'attach', pid, ...(via ? ['--via', via] : [])];
  let questions = 0;
  return {
    ...target,
    pid,
    cwd,
    attach: (...args) => runNode([...command, ...args]),
    startAttach: (...args) => startNode([...command, ...args]),
    async dump(...args) {
      const { code, stdout, stderr } = await this.attach('--format', 'json', ...args);
      if (code !== 0 || stderr !== '') throw new Error(`attach ended with ${code}: ${stderr}`);
      return viewOf(JSON.parse(stdout), source);
    },
    /** `open` or `closed`. It answers only when it is running. */
    async inspector() {
      target.child.stdin.write(`q${++questions}`);
      return (await target.printed(new RegExp(`q${questions} (open|closed)`)))[1];
    },
    async whenClosed() {
      while ((await this.inspector()) === 'open') await sleep(50);
    },
    /** The ports that it has announced its inspector on. */
    ports: () =>
      Array.from(target.output.stderr.matchAll(/listening on ws:\/\/127\.0\.0\.1:(\d+)/g), ([, port]) => +port),
  };
}

export function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())));
    socket.on('error', () => resolve(false));
  });
}
