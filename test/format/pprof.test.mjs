import { gunzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';
import { expect, test } from 'vitest';
import { formatPprof } from '../../dist/format/pprof.js';
import { dump, frame, leaf, shop, stack, UNKNOWN } from './dumps.mjs';

function samplesOf(dumps, options) {
  const profile = Profile.decode(gunzipSync(formatPprof(dumps, options)));
  const text = (index) => profile.stringTable.strings[index];
  return profile.sample.map(({ locationId, value, label }) => ({
    calls: locationId.map((id) => {
      const [{ functionId, line }] = profile.location[id - 1].line;
      return `${text(profile.function[functionId - 1].name)}:${line}`;
    }),
    value,
    labels: Object.fromEntries(label.map(({ key, str }) => [text(key), text(str)])),
  }));
}

test('each group of tasks is one sample, with its count, its time and its labels', () => {
  expect(samplesOf([shop()])).toEqual([
    { calls: ['checkout:31'], value: [1, 1900], labels: { pid: '41', leaf: 'all', task: 'checkout', tenant: 'acme' } },
    {
      calls: ['Stock.reserve:12', 'checkout:31'],
      value: [3, 5700],
      labels: { pid: '41', leaf: 'timer', task: 'checkout', tenant: 'acme' },
    },
    { calls: ['save:9', 'main:20'], value: [1, 0], labels: { pid: '41', leaf: 'promise', finding: 'never-settles' } },
  ]);
});

test('the dumps of several processes are told apart by label', () => {
  const dumps = [{ pid: 1 }, { pid: 2, threadId: 3 }].map((info) => dump([stack(1, [frame('f')], null)], [], info));
  expect(samplesOf(dumps).map(({ labels }) => labels)).toEqual([{ pid: '1' }, { pid: '2', thread: '3' }]);
});

test('a task with no name to show is still counted', () => {
  const internal = frame('read', 5, { hidden: true });
  const dumps = [dump([stack(1, [UNKNOWN]), stack(2, [frame(null, 4)]), stack(3, [internal], leaf('file'))])];
  expect(samplesOf(dumps).flatMap(({ calls }) => calls)).toEqual(['[unknown]:0', '[anonymous app.js:4]:4', '[file]:0']);
  expect(samplesOf(dumps, { hidden: true })[2].calls).toEqual(['read:5']);
});

test('a stack goes on through combinators up to the request, but not into the waiter of a lock, and a handle is no task', () => {
  const request = { name: 'GET /orders/17', ageMs: 5 };
  const stacks = [
    stack(1, [frame('route')], leaf('all', 'all', [2, 5]), { request }),
    stack(2, [frame('item')], leaf('race', 'race', [3])),
    stack(3, [frame('price')], leaf('lock', 'lock', [4])),
    stack(4, [frame('holder')]),
    stack(5, []),
    stack(6, [], leaf('server')),
  ];
  expect(samplesOf([dump(stacks)]).map(({ calls }) => calls.join(' < ').replaceAll(/:\d/g, ''))).toEqual([
    'route < [GET /orders/…]',
    'item < route < [GET /orders/…]',
    'price < item < route < [GET /orders/…]',
    'holder',
    '[timer] < route < [GET /orders/…]',
  ]);
});
