import { expect, test } from 'vitest';
import { NODE_MAJOR } from '../../support/program.mjs';
import { readWaits } from './waits.mjs';

const PARSER = `import { Readable, Writable } from 'node:stream';
class Part extends Readable { _read() {} }
export class Form extends Writable {
  _write(chunk, encoding, done) { if ((this.part ??= new Part()).push(chunk)) done(); }
}
export class Request extends Writable {
  _ended = false;
  write() {}
  end() { this._ended = true; return this; }
}
export function unpack() {
  const parser = new Writable({ write(chunk, encoding, done) { if (entry.push(chunk)) done(); } });
  const entry = new Part();
  return parser;
}`;
const files = {
  'node_modules/forms/package.json': '{"name":"forms","version":"1.2.3","type":"module","main":"index.js"}',
  'node_modules/forms/index.js': PARSER,
};

test("a wait on one of Node's streams names the stream that does not move, and its state", async () => {
  const dump = await readWaits(
    {
      full: 'await pipeline(big(), output);',
      unread: `await once(keep(Readable.from(['a'])), 'end');`,
      ended: `await finished(rest.end('SECRET'));`,
      paused: `await finished(keep(new PassThrough()).on('data', () => {}).pause().end('a'));`,
      below: `await once(big().pipe(new PassThrough()).pipe(keep(middle)).pipe(new PassThrough()).pipe(last) && middle, 'end');`,
      clone: `const body = big(); body.pipe(copy); await text(body.pipe(original));`,
      transform: `await pipeline(big(), new PassThrough(), forgetful, sink());`,
      flush: `await pipeline(Readable.from(['a']), keep(new Transform({ transform: (a, b, done) => done(), flush() {} })), sink());`,
      write: `await new Promise((resolve) => slow.write('a', () => resolve()));`,
      corked: `corked.cork(); await new Promise((resolve) => corked.write('a', resolve));`,
      destroyed: `broken.on('error', () => {}).pipe(file); broken.destroy(Object.assign(new Error('SECRET'), { code: 'EIO' })); await once(file, 'finish');`,
      marked: `await text(keep(Object.assign(new Readable({ read() { setImmediate(() => ((this.destroyed = true), this.push(null))); } }), { destroy() {} })));`,
      open: `unended.write('a'); await once(unended, 'finish');`,
      endless: `await text(keep(new Readable({ read() {} })));`,
      sent: `await once(keep(new Request()).end(), 'response');`,
      field: `big().pipe(form); await once(form, 'close');`,
      closure: `await once(big().pipe(zip), 'close');`,
    },
    {
      files,
      setup: `import { Form, Request, unpack } from 'forms';
      const [output, rest, middle, last, copy, original, broken] = Array.from({ length: 7 }, () => keep(new PassThrough()));
      const forgetful = keep(new Transform({ transform() {} })), slow = keep(new Writable({ write() {} }));
      const [corked, file, unended] = [1, 2, 3].map(() => keep(new Writable({ write: (a, b, done) => done() })));
      const form = keep(new Form()), zip = keep(unpack());`,
    },
  );
  expect(dump.all()).toEqual({
    full: 'stall: the end of a pipeline through output (PassThrough). It is full, and nothing reads it.',
    unread: 'stall: the "end" event of a Readable. It ends only when it is read, and nothing reads it.',
    ended: 'stall: the end of rest (PassThrough). It has ended with unread data, and nothing reads it.',
    paused: 'stall: the end of a PassThrough. It has ended with unread data, and it is paused, so nothing reads it.',
    below:
      'stall: the "end" event of middle (PassThrough). It pipes into last (PassThrough), by way of 1 other stream. That is full, and nothing reads it.',
    clone:
      'stall: the next chunk of original (PassThrough). It is fed by a Readable, which also pipes into copy (PassThrough). That is full, and nothing reads it.',
    transform:
      'stall: the end of a pipeline through forgetful (Transform). It is in its transform(), which has not called back.',
    flush: 'stall: the end of a pipeline through a Transform. It is in its flush(), which has not called back.',
    write: 'stall: slow (Writable) to take its input. It is in its write(), which has not called back.',
    corked: 'stall: corked (Writable) to take its input. It is corked, and writes nothing until uncork() is called.',
    destroyed:
      'stall: the "finish" event of file (Writable). It is fed by broken (PassThrough). That was destroyed by an error (EIO) before its end, and pipe() does not pass that on.',
    marked:
      'stall: the next chunk of a Readable. It is marked as destroyed, so it passes no more data on, but it has not emitted "close".',
    open: 'stall: the "finish" event of unended (Writable). It has dealt with all that was written to it, and its end() has not been called.',
    endless: 'stall: the next chunk of a Readable. It is empty, and has not been ended with push(null).',
    sent: undefined,
    field:
      'stall: the "close" event of form (forms 1.2.3 Form). It holds form.part (forms 1.2.3 Part). That is full, and nothing reads it.',
    closure:
      'stall: the "close" event of zip (Writable). It holds a Part (forms 1.2.3). That is full, and nothing reads it.',
  });
  expect(dump.leaf('field')).toMatchObject({
    kind: 'stream',
    description: `'close' event of form, held up by form.part (forms 1.2.3 Part: full, 100,000 bytes unread, no reader)`,
  });
  expect(dump.findings.filter(({ proved }) => proved)).toEqual([]);
  expect(JSON.stringify([dump.findings, dump.stacks.map(({ leaf }) => leaf?.description)])).not.toContain('SECRET');
});

test('streams of the same shape are followed too, and so are pipes between two shapes', async () => {
  const dump = await readWaits(
    {
      minipass: `await once(big().pipe(mini).pipe(after) && mini, 'end');`,
      fromMinipass: `source.pipe(target); source.pipe(spare); source.write(Buffer.alloc(100_000)); await once(target, 'finish');`,
      plain: `await once(old, 'end');`,
      bits: `await once(packed, 'close');`,
    },
    {
      // Minipass comes with our other dependencies. The last two have the fields of readable-stream 2 and of streamx.
      setup: `import { Minipass } from 'minipass';
      const [mini, after, source] = [1, 2, 3].map(() => keep(new Minipass()));
      const target = keep(new Writable({ write: (a, b, done) => done(), highWaterMark: 1e6 })), spare = keep(new PassThrough());
      class Old extends EventEmitter {
        _readableState = { length: 20, highWaterMark: 16, objectMode: true, flowing: null, ended: false, endEmitted: false, pipes: null };
      }
      const [DESTROYED, READ_DONE, READ_FLOWING, WRITE_DONE, WRITE_ACTIVE_AND_WRITING] = [1, 2, 12, 16, 96];
      class State { update() { return [DESTROYED, READ_DONE, READ_FLOWING, WRITE_DONE, WRITE_ACTIVE_AND_WRITING]; } }
      class Entry extends EventEmitter {
        _duplexState = 0;
        _readableState = Object.assign(new State(), { buffered: 9, highWaterMark: 8, pipeTo: null });
      }
      class Packed extends EventEmitter { _duplexState = 96; _writableState = new State(); entry = new Entry(); _write() {} }
      const old = keep(new Old()), packed = keep(new Packed());`,
    },
  );
  expect(dump.why('minipass')).toMatch(
    /It pipes into after \(minipass [\d.]+ Minipass\)\. That is full, and nothing reads it/,
  );
  expect(dump.why('fromMinipass')).toMatch(
    /It is fed by source \(minipass .*\), which also pipes into spare \(PassThrough\)\. That is full/,
  );
  expect(dump.leaf('plain').description).toBe(`'end' event of old (Old: full, 20 chunks unread, no reader)`);
  expect(dump.why('bits')).toContain('It holds packed.entry (Entry). That is full, and nothing reads it.');
});

test("a wait on one of the web's streams names the stream, or the other branch of its tee", async () => {
  const dump = await readWaits(
    {
      tee: `await left.cancel();`,
      clone: `const response = keep(new Response('a')); keep(response.clone()).body.getReader(); await response.body.cancel();`,
      write: `await upper.writable.getWriter().write('a');`,
      pipe: `await new Response('a').body.pipeTo(piped.writable);`,
      sink: `await slow.getWriter().write('a');`,
      open: `await channel.readable.getReader().read();`,
      adapter: `const writer = Writable.toWeb(inner).getWriter(); for (;;) await writer.write(Buffer.alloc(100_000));`,
    },
    {
      setup: `const [left, right] = keep(new ReadableStream().tee());
      const [upper, piped, channel] = [1, 2, 3].map(() => keep(new TransformStream()));
      const slow = keep(new WritableStream({ write: () => gate() })), inner = keep(new PassThrough());
      keep(() => right);`,
    },
  );
  const rule = 'tee() and clone() make two, and cancel() waits until both are cancelled or their source has ended.';
  // On Node 20 the program has a copy of each TransformStream, to which the stream's own parts do not lead.
  const named = (name) => (NODE_MAJOR > 20 ? `${name} (TransformStream)` : 'a TransformStream');
  expect(dump.all()).toEqual({
    tee: `stall: the cancel() of one branch of a tee. The other branch, right (ReadableStream), is neither read nor cancelled. ${rule}`,
    clone: `stall: the cancel() of one branch of a tee. The other branch, a ReadableStream, has a reader, and is not cancelled. ${rule}`,
    write: `stall: ${named('upper')} to take its input. It takes a chunk only when it is read, and nothing reads it.`,
    pipe: `stall: the end of a pipeline through ${named('piped')}. It takes a chunk only when it is read, and nothing reads it.`,
    sink: 'stall: slow (WritableStream) to take its input. It is in its write(), which has not finished.',
    open: `stall: the next chunk of ${named('channel')}. It has dealt with all that was written to it, and its close() has not been called.`,
    adapter:
      'stall: a WritableStream to take its input. It holds inner (PassThrough). That is full, and nothing reads it.',
  });
});

test('a stream that only waits for a peer is not called stalled', async () => {
  const dump = await readWaits(
    {
      socket: `await once(await open(), 'close');`,
      read: `await text(await open());`,
      piped: `await pipeline(await open(), new PassThrough(), sink());`,
      stage: `await pipeline(await open(), async function* (source) { yield* source; }, sink());`,
      lines: `for await (const line of createInterface({ input: await open() })) keep(line);`,
      web: `await Readable.toWeb(await open()).pipeThrough(new TransformStream()).getReader().read();`,
      duplex: `await text(keep(new (class extends Duplex { _read() {} _write() {} })()));`,
      generated: `await text(Readable.from((async function* () { await never(); })()));`,
    },
    {
      setup: `import { Duplex } from 'node:stream'; import { connect, createServer } from 'node:net'; import { createInterface } from 'node:readline';
      const server = createServer(keep).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const open = async () => connect(server.address().port, '127.0.0.1');`,
    },
  );
  expect(Object.values(dump.all())).toEqual(Array(8).fill(undefined));
});
