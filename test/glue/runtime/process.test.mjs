import { describe } from 'vitest';
import { testWaits } from './waits.mjs';

const CAT = 'child process cat \\(pid \\d+\\), its stdin is still open$';
const leaf = (text) => new RegExp(`^${text.replace('CAT', CAT)}`);

// Each child reads its stdin, and so ends when the program does.
describe('child processes', () =>
  testWaits(
    `const exited = (child) => new Promise((resolve) => child.on('exit', resolve));`,
    [
      ['promisify(execFile)', `await promisify(cp.execFile)('cat', ['-'], { timeout: 1e7 });`, leaf('process: CAT')],
      [
        'a shell gives way to its command',
        `await promisify(cp.exec)('A=1 B="c d" /bin/cat - | cat');`,
        leaf('process: CAT'),
      ],
      [
        'unless that can’t be told',
        `await promisify(cp.exec)('A=$(echo b c) cat');`,
        leaf('process: child process sh '),
      ],
      [
        'exec with a callback',
        `await new Promise((ok, no) => cp.exec('cat', (e) => (e ? no(e) : ok())));`,
        leaf('process: CAT'),
      ],
      ['once', `const child = cp.spawn('cat'); await once(child, 'close');`, leaf("process: 'close' event of CAT")],
      [
        'a hand-made wait',
        `await new Promise((resolve, reject) => {
           const child = cp.spawn('cat');
           child.on('error', reject);
           child.on('close', (code) => (code === 0 ? resolve() : reject(new Error())));
         });`,
        leaf("process: 'close' event of CAT"),
      ],
      [
        'a helper that is called twice tells its children apart',
        `const first = cp.spawn('cat'), second = cp.spawn('sort'); await Promise.all([exited(second), exited(first)]);`,
        leaf("process: 'exit' event of child process sort"),
        leaf("process: 'exit' event of CAT"),
      ],
      [
        'so does a loop',
        `await Promise.all(['cat', 'sort'].map((name) => once(cp.spawn(name), 'exit')));`,
        leaf("process: 'exit' event of CAT"),
        leaf("process: 'exit' event of child process sort"),
      ],
      [
        'children that can’t be told apart are given no pid',
        `const [a, b] = [cp.spawn('tee'), cp.spawn('tee')]; await Promise.all([once(b, 'exit'), once(a, 'exit')]);`,
        ...Array(2).fill(/^process: child process tee \(pid/),
        ...Array(2).fill(/^process: 'exit' event of child process tee, its stdin/),
      ],
      [
        'its output',
        `const child = cp.spawn('cat'); for await (const _ of child.stdout);`,
        leaf('stream: the next chunk of stdout of CAT'),
      ],
      [
        'output that nothing reads',
        `await once(cp.spawn('cat', ['/dev/zero']), 'exit');`,
        /^process: .*, its stdout is full and is not being read$/,
      ],
      [
        'a child that left another process behind',
        `await once(cp.spawn('sh', ['-c', 'cat <&3 &'], { stdio: ['pipe', 'pipe', 'pipe', 'pipe'] }), 'close');`,
        /^process: 'close' event of child process cat .*, it has exited, but another process still has its output open$/,
      ],
      [
        'a child whose last output is unread has left no process behind',
        `const child = cp.spawn('echo', ['a']); child.stdout.on('readable', () => {}); await once(child, 'close');`,
        /^process: 'close' event of child process echo .*, it has exited, but its stdout has not been read to the end$/,
      ],
      ['a bare child stands for its pipes', `cp.spawn('cat');`, leaf('process: CAT')],
      [
        'a forked child',
        `const child = cp.fork('child.cjs'); await once(child, 'message');`,
        /^process: 'message' event of child process node \(pid \d+\)$/,
      ],
    ],
    { files: { 'child.cjs': `process.on('message', () => {});` } },
  ));

describe('workers', () =>
  testWaits(
    `import { MessageChannel, Worker } from 'node:worker_threads';
     const idle = () => new Worker('setInterval(() => {}, 1e6)', { eval: true });`,
    [
      [
        'once',
        `const worker = idle(); await once(worker, 'message');`,
        /^worker: 'message' event of worker \(thread 1\)$/,
      ],
      ['by hand', `await new Promise((r) => idle().on('exit', r));`, /^worker: 'exit' event of worker \(thread 2\)$/],
      ['a bare worker stands for its ports', `idle().on('message', () => {});`, /^worker: worker \(thread 3\)$/],
      [
        'a port',
        `const { port1 } = (globalThis.kept = new MessageChannel()); await once(port1, 'message');`,
        /^worker: 'message' event of message port$/,
      ],
    ],
  ));
