import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CLI, runNode, startNode, writeFiles } from '../../support/program.mjs';

// The secret comes from the environment, because a dump shows the lines of the source.
const SECRET = 'hunter2hunter2hunter2';
const PROGRAM = `
  import { exec, execFile, spawn } from 'node:child_process';
  import { once } from 'node:events';
  import http from 'node:http';
  import { promisify } from 'node:util';
  import { execa } from 'execa';
  import { request } from 'undici';
  import WebSocket from 'ws';
  const secret = process.env.SECRET;
  const headers = { authorization: secret, cookie: secret };
  let count = 0;
  const server = http.createServer(async (incoming) => {
    if (++count === 8) console.log('stuck');
    await once(incoming, 'close');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const host = '127.0.0.1:' + port;
  await Promise.all([
    promisify(execFile)('sh', ['-s', secret]),
    promisify(exec)('KEY="a ' + secret + '" sh -s ' + secret),
    promisify(exec)('KEY=$(echo ' + secret + ' ) sh -s'),
    once(spawn('sh', ['-s', secret], { argv0: secret }), 'exit'),
    execa('sh', ['-s', secret]),
    fetch('http://' + host + '/query?key=' + secret + '#' + secret, { headers }),
    fetch('http://' + host + '/hooks/' + secret, { method: 'POST', body: secret }),
    request('http://' + host + '/session;id=' + secret, { headers }),
    once(http.get('http://user:' + secret + '@' + host + '/login?' + secret, { headers }), 'response'),
    once(http.get({ host: '127.0.0.1', port, path: 'http://user:' + secret + '@' + host + '/proxied' }), 'response'),
    once(new WebSocket('ws://user:' + secret + '@' + host + '/live?key=' + secret), 'open'),
    (fetch('http://' + host + '/bare?key=' + secret), http.get('http://' + host + '/bare?key=' + secret)),
  ]);`;

async function dumpWith(flags) {
  const cwd = writeFiles({ 'app.mjs': PROGRAM });
  const run = startNode([CLI, 'run', ...flags, '--format', 'json', '--output', 'dump.json', 'app.mjs'], {
    cwd,
    env: { SECRET },
  });
  await run.printed(/stuck/);
  run.child.kill('SIGINT');
  await run.ended;
  return cwd;
}

test('a secret in a URL, a header, a body or an argument is in no format', async () => {
  const cwd = await dumpWith(['--all']);
  const formats = ['tree', 'flat', 'json', 'html', 'pprof'];
  await Promise.all(
    formats.map((format) =>
      runNode([CLI, 'show', '--all', '--format', format, '--output', format, 'dump.json'], { cwd }),
    ),
  );
  for (const name of ['dump.json', ...formats]) {
    const bytes = readFileSync(join(cwd, name));
    const text = String(name === 'pprof' ? gunzipSync(bytes) : bytes);
    // A profile has the frames, but no descriptions.
    const expected = name === 'pprof' ? ['app.mjs'] : ['child process sh', 'POST http:'];
    for (const words of expected) expect(text, name).toContain(words);
    expect(text, name).not.toContain('hunter2');
  }
});

test('--locals shows queries and arguments', async () => {
  const dump = readFileSync(join(await dumpWith(['--locals']), 'dump.json'), 'utf8');
  expect(dump).toContain(`/query?key=${SECRET}`);
  expect(dump).toContain(`child process sh -s ${SECRET}`);
});
