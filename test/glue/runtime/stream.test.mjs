import { testWaits } from './waits.mjs';

testWaits(
  `import readline from 'node:readline';
   import prompts from 'node:readline/promises';
   import stream from 'node:stream';
   import { text } from 'node:stream/consumers';
   import zlib from 'node:zlib';
   const stuck = () => new Writable({ highWaterMark: 1, write() {} });
   const started = () => { const input = new PassThrough(); input.write('a\\n'); return input; };`,
  [
    ['finished', `const body = Readable.from('ab'); await finished(body);`, /^stream: the end of stream body$/],
    [
      'finished with a callback',
      `const s = started(); await new Promise((r) => stream.finished(s, r));`,
      /^stream: the end of stream s$/,
    ],
    [
      'a pipeline lists its stages',
      `const input = started(), output = stuck(); await pipeline(input, zlib.createGzip(), output, {});`,
      /^stream: pipeline input → zlib\.createGzip\(\) → output$/,
    ],
    [
      'a promisified pipeline',
      `await promisify(stream.pipeline)([started(), stuck()]);`,
      /^stream: pipeline started\(\) → stuck\(\)$/,
    ],
    [
      'a pipeline with a callback',
      `await new Promise((ok, no) => stream.pipeline(started(), stuck(), (error) => (error ? no(error) : ok())));`,
      /^stream: pipeline started\(\) → stuck\(\)$/,
    ],
    [
      'for await',
      `const rows = new PassThrough(); for await (const _ of rows);`,
      /^stream: the next chunk of stream rows$/,
    ],
    [
      'for await, after a chunk',
      `const rows = started(); for await (const _ of rows) { await 0; }`,
      /^stream: the next chunk of stream rows$/,
    ],
    ['a consumer', `const input = started(); await text(input);`, /^stream: the next chunk of stream input$/],
    ['an operator', `const input = started(); await input.toArray();`, /^stream: the next chunk of stream input$/],
    [
      'a zlib stream',
      `const unzip = zlib.createGunzip(); for await (const _ of unzip);`,
      /^stream: the next chunk of stream unzip$/,
    ],
    ['drain', `const out = stuck(); out.write('ab'); await once(out, 'drain');`, /^stream: 'drain' event of out$/],
    [
      'finish',
      `await new Promise((r) => started().pipe(stuck()).on('finish', r));`,
      /^stream: 'finish' event of started\(\)\.pipe\(…\)$/,
    ],
    [
      'a write with a callback',
      `const out = new Writable({ write() {} }); await new Promise((r) => out.write('a', r));`,
      /^stream: write\(\) on out to be flushed$/,
    ],
    [
      'but not one on something else',
      `const pool = { end() {} }; await new Promise((r) => pool.end(r));`,
      /^promise: /,
    ],
    [
      'a reader names its stream',
      `const events = new ReadableStream(); const reader = events.getReader(); await reader.read();`,
      /^stream: the next chunk of web stream events$/,
    ],
    [
      'for await over a web stream',
      `const web = new ReadableStream({ start: (c) => c.enqueue(1) }); for await (const _ of web);`,
      /^stream: the next chunk of web stream web$/,
    ],
    [
      'pipeTo',
      `const web = new ReadableStream(); await web.pipeTo(new WritableStream());`,
      /^stream: the end of the pipe from web stream web$/,
    ],
    [
      'a writer',
      `const { writable } = new TransformStream(); await writable.getWriter().write(1);`,
      /^stream: web stream writable to take a chunk$/,
    ],
    [
      'closing one',
      `const sink = new WritableStream({ close: () => new Promise(() => {}) }); await sink.close();`,
      /^stream: web stream sink to close$/,
    ],
    [
      'the cancelling of one branch is no wait for `ready`',
      `const [first] = (globalThis.branches = new ReadableStream().tee()); await first.cancel();`,
      /^stream: a web stream$/,
    ],
    ['closed', `await new ReadableStream().getReader().closed;`, /^stream: a web stream to be ready or to close$/],
    [
      'lines',
      `const input = started(); for await (const _ of readline.createInterface({ input }));`,
      /^stream: a line from input$/,
    ],
    [
      'a question on stdin',
      `const rl = prompts.createInterface({ input: process.stdin }); await rl.question('');`,
      /^stream: a line from stdin \(a pipe\)$/,
    ],
    [
      'a question with a callback',
      `const rl = readline.createInterface(process.stdin); await new Promise((r) => rl.question('', r));`,
      /^stream: a line from stdin \(a pipe\)$/,
    ],
    [
      'the close of an interface',
      `const log = started(); const rl = readline.createInterface({ input: log }); await new Promise((r) => rl.on('close', r));`,
      /^stream: the last line from log$/,
    ],
    [
      'the end of stdin',
      `await new Promise((r) => process.stdin.on('end', r));`,
      /^stream: 'end' event of stdin \(a pipe\)$/,
    ],
  ],
);
