import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';

// The thread pool can't call back before the event loop turns, so a snapshot in the same turn finds the work open.
const leafOf = (body) =>
  evaluate(`
    import crypto from 'node:crypto';
    import dns from 'node:dns';
    import fs from 'node:fs';
    import net from 'node:net';
    import { promisify } from 'node:util';
    import { snapshot, track } from 'taskscope';
    const handle = await fs.promises.open('app.mjs');
    track();
    (async () => { ${body} })().catch(() => {});
    for (let job = 0; job < 10; job++) await 0;
    const leaves = snapshot().stacks.flatMap(({ leaf }) => (leaf ? leaf.kind + ': ' + leaf.description : []));
    fs.writeSync(1, JSON.stringify(leaves));
    process.exit();`);

test.for([
  ['fs/promises', `await fs.promises.readFile('app.mjs');`, 'file: file operation readFile'],
  ['a file handle', `await handle.stat();`, /^file: file operation f?stat$/],
  ['a promisified operation', `await promisify(fs.stat)('.');`, 'file: file operation stat'],
  [
    'a wrapped callback',
    `await new Promise((ok) => fs.readdir('.', (_, names) => ok(names)));`,
    'file: file operation readdir',
  ],
  ['a bare operation', `fs.access('.', () => {});`, 'file: file operation access'],
  ['a loop over changes', `for await (const _ of fs.promises.watch('.'));`, 'file: a change in a watched file'],
  ['a watcher’s callback', `await new Promise((ok) => fs.watch('.', ok));`, 'file: file watcher, on .'],
  ['a bare watcher', `fs.watchFile('app.mjs', () => {});`, 'file: file watcher, on app.mjs'],
  [
    'a watcher whose path its listener knows',
    `for (const path of ['.']) fs.watch(path, () => path);`,
    'file: file watcher, on .',
  ],
  [
    'a watcher with a listener from elsewhere',
    `const path = 'x', log = () => path; for (const path of ['.']) fs.watch(path, log);`,
    'file: file watcher',
  ],
  ['a look-up', `await dns.promises.lookup('localhost');`, 'dns: DNS look-up of localhost'],
  ['a promisified look-up', `await promisify(dns.lookup)('localhost');`, 'dns: DNS look-up of localhost'],
  ['a key derivation', `await promisify(crypto.scrypt)('a', 'b', 8);`, 'crypto: crypto.scrypt in the thread pool'],
  [
    'a socket that is connecting',
    `const server = net.createServer().listen('own.sock').unref(); await new Promise((ok) => net.connect('own.sock', ok));`,
    /^socket: 'connect' event of pipe or Unix socket to own\.sock, connecting$/,
  ],
  ['an immediate', `await new Promise((ok) => setImmediate(ok));`, 'timer: immediate, due now'],
])('%s is named, with no handle beside it', async ([, body, leaf]) => {
  expect(await leafOf(body)).toEqual([typeof leaf === 'string' ? leaf : expect.stringMatching(leaf)]);
});
