import { expect, test } from 'vitest';
import { readWaits } from './waits.mjs';

const setup = `import { on } from 'node:events'; import { createReadStream } from 'node:fs';
import { connect, createServer } from 'node:net'; import { createInterface } from 'node:readline/promises';
const after = async (emitter, event) => (await once(keep(emitter), event), emitter);
const spent = () => after(Readable.from(['a']).resume(), 'close');
const listening = () => after(createServer(keep).listen(0, '127.0.0.1'), 'listening');`;

test('a listener for an event that has come already says so', async () => {
  const dump = await readWaits(
    {
      end: `const stream = await spent(); await new Promise((resolve) => stream.on('end', () => resolve()));`,
      close: `await once(await spent(), 'close');`,
      finish: `await once(await after(sink().end(), 'finish'), 'finish');`,
      destroyed: `await once(await after(new PassThrough().destroy(), 'close'), 'end');`,
      drain: `await once(keep(sink()), 'drain');`,
      open: `await once(await after(createReadStream(new URL(import.meta.url)), 'open'), 'open');`,
      listening: `await once(await listening(), 'listening');`,
      connect: `await once(await after(connect((await listening()).address().port, '127.0.0.1'), 'connect'), 'connect');`,
      server: `await once(await after((await listening()).close(), 'close'), 'close');`,
      abort: `const signal = keep(AbortSignal.abort()); await new Promise((resolve) => signal.addEventListener('abort', resolve));`,
      limited: `await once(await spent(), 'end', { signal: keep(new AbortController()).signal });`,
      on: `for await (const chunk of on(await spent(), 'data')) keep(chunk);`,
      lines: `for await (const line of await after(createInterface({ input: Readable.from(['a']) }), 'close')) keep(line);`,
      question: `await keep(createInterface({ input: new PassThrough().end() })).question('Sure?');`,
    },
    { setup },
  );
  const closed = 'has ended, and so it has closed already. It gives no more lines, and does not emit "close" again.';
  const reasons = Object.entries(dump.all()).map(([label, why]) => [
    label,
    /^missed-event: .*?\. (It.*)/.exec(why)?.[1],
  ]);
  expect(Object.fromEntries(reasons)).toEqual({
    end: 'It has ended already, and does not emit "end" again.',
    close: 'It has closed already, and does not emit "close" again.',
    finish: 'It has finished already, and does not emit "finish" again.',
    destroyed: 'It was destroyed before its end, and so emits no "end".',
    drain: 'It is not full, and emits "drain" only after a write() has returned false.',
    open: 'It has opened already, and does not emit "open" again.',
    listening: 'It has begun to listen already, and does not emit "listening" again.',
    connect: 'It has connected already, and does not emit "connect" again.',
    server: 'It has closed already, and does not emit "close" again.',
    abort: 'It has aborted already, and does not emit "abort" again.',
    limited: 'It has ended already, and does not emit "end" again.',
    on: 'It has ended already, and so emits no "data".',
    lines: `Its input, a Readable, ${closed}`,
    question: `Its input, a PassThrough, ${closed}`,
  });
});

test('a listener that has run and begun other work has missed nothing, and nor has one of several', async () => {
  const fresh = `const stream = keep(Readable.from(['a'])).resume();`;
  const dump = await readWaits(
    {
      call: `${fresh} await new Promise((resolve) => stream.on('end', async () => { await never(); resolve(); }));`,
      timer: `${fresh} await new Promise((resolve) => stream.on('end', () => setTimeout(resolve, 1e6)));`,
      then: `${fresh} await new Promise((resolve) => stream.on('end', () => never().then(resolve)));`,
      queue: `${fresh} await new Promise((resolve) => stream.on('end', () => keep(resolve)));`,
      other: `const [stream, bus] = [await spent(), keep(new EventEmitter())];
        await new Promise((resolve) => (stream.once('end', resolve), bus.once('stop', resolve)));`,
      job: `const bus = keep(new EventEmitter()); bus.emit('close'); await once(bus, 'close');`,
    },
    { setup },
  );
  expect(Object.values(dump.all())).toEqual(Array(6).fill(undefined));
});
