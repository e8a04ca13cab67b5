import { expect, test } from 'vitest';
import { read } from '../owners/read.mjs';
import { summaryOf } from './waits.mjs';

const PROGRAM = `import { PassThrough } from 'node:stream';
async function* ticks() {
  yield await gate(); // ticks
}
async function* lost() {
  yield await new Promise(() => {});
}
async function* ring() {
  await null;
  await own.next(); // ring
}
function ask(iterator) {
  keep(iterator.next()); // ask
  return iterator;
}
async function stop() {
  await ask(ticks()).return(); // stop
}
async function share() {
  await ask(ticks()).next(); // share
}
async function stuck() {
  await ask(lost()).return(); // stuck
}
async function stream() {
  await ask(keep(new PassThrough())[Symbol.asyncIterator]()).return(); // stream
}
const own = ring();
stop(), share(), stuck(), stream(), own.next();`;
const RULE = 'A return() does not interrupt a generator: it is queued until the pending next() has its value.';
const withoutLines = (text) => text.replace(/:\d+/g, '');

test("a generator's return() says which next() it is queued behind, and where the generator waits", async () => {
  const dump = await read(`track();\n${PROGRAM}`);
  expect(withoutLines(summaryOf(dump.finding('stop')))).toBe(
    `bottleneck: return() of ticks(). It is queued behind an earlier next() from ask (app.mjs), for which the generator waits in ticks (app.mjs). ${RULE}`,
  );
  expect(dump.below(dump.at('stop')).map(dump.route)).toEqual([['await ticks']]);
  expect(dump.leaf('share').description).toBe('next() of ticks(), queued behind an earlier next(), 2nd in its queue');
  expect(dump.finding('share')).toBeUndefined();
  expect(dump.leaf('stream').description).toMatch(/^return\(\) of .*, queued behind an earlier next\(\)/);
  expect(dump.finding('stuck')).toMatchObject({
    kind: 'never-settles',
    message: expect.stringMatching(/^stuck .*lost/),
  });
  expect(dump.finding('ring')).toMatchObject({ kind: 'deadlock', proved: true });
});

test('with no tracker the method is unknown, and is not guessed', async () => {
  const dump = await read(PROGRAM);
  expect(dump.leaf('stop').description).toBe('a call on ticks(), queued behind an earlier one, 2nd in its queue');
  expect(withoutLines(dump.finding('stop').message)).toContain(
    `It is queued behind an earlier call, for which the generator waits in ticks (app.mjs). ${RULE}`,
  );
});

test("a library's wait to stop the user's generator is a finding, though none of the user's code awaits it", async () => {
  const files = {
    'node_modules/feed/index.js': 'exports.follow = async (source) => { source.next(); await source.return(); };',
  };
  const program = `import { follow } from 'feed'; track();
    async function* prices() { yield await gate(); }
    follow(prices());`;
  const { findings } = await read(program, { files });
  expect(findings).toMatchObject([{ kind: 'bottleneck', message: expect.stringContaining('return() of prices()') }]);
});
