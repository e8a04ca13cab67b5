import { expect, test } from 'vitest';
import { formatTree } from '../../dist/format/tree.js';
import { frame, leaf, range, stack } from './dumps.mjs';

const treeOf = (stacks) => formatTree({ stacks });
const named = (...names) => names.map((name, id) => stack(id, [frame('handle')], leaf('timer'), { name }));
const titlesOf = (stacks) => treeOf(stacks).match(/^.*tasks? ".*"/gm);
const waiting = (kind, description) => ({ ...leaf(kind), description });

test('requests whose paths differ by an id are one entry, which keeps what they share', () => {
  const hooks = ['evt_1a', 'evt_2b', '…'].map((id) => `POST /teams/7/webhook/${id}`);
  expect(titlesOf(named(...hooks, 'GET /v1/users/7', 'GET /v2/users/8', 'GET /v2/users/me'))).toEqual([
    '3 tasks "POST /teams/7/webhook/…"',
    'task "GET /v1/users/7"',
    'task "GET /v2/users/8"',
    'task "GET /v2/users/me"',
  ]);
});

test('alike waits below one task are one line with a count, which lists their ids while they are few', () => {
  const below = (count, describe) => {
    const members = range(count, 2).map((id) => stack(id, [], waiting('http', describe(id)), { name: `job ${id}` }));
    const all = { ...leaf('all'), waitsOn: members.map(({ id }) => id) };
    return treeOf([stack(1, [frame('load')], all), ...members])
      .split('\n')
      .slice(3);
  };
  const user = (id) => `GET http://h:80/users/${id}, sent`;
  expect(below(3, user)).toEqual([expect.stringContaining('└─ 3 × GET http://h:80/users/{2,3,4}, sent')]);
  expect(below(30, user)).toEqual([expect.stringContaining('└─ 30 × GET http://h:80/users/…, sent')]);
  expect(below(3, (id) => `held by waiters[${id}]`)).toEqual([expect.stringContaining('3 × held by waiters[2 to 4]')]);
});

test('a request says how long it has been open when that is longer than its present wait', () => {
  const polling = (ageMs) =>
    stack(1, [frame('poll')], leaf('timer'), { name: 'GET /a', waitingMs: 20, request: { name: 'GET /a', ageMs } });
  expect(treeOf([polling(3_600_000)])).toMatch(/^task "GET \/a", waiting 20 ms, unanswered for 1 h\n/);
  expect(treeOf([polling(25)])).toMatch(/^task "GET \/a", waiting 20 ms\n/);
});
