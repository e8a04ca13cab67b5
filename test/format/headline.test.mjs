import { expect, test } from 'vitest';
import { formatFlat } from '../../dist/format/flat.js';
import { formatTree } from '../../dist/format/tree.js';
import { dump, finding, frame, leaf, range, stack } from './dumps.mjs';

const firstLine = (...args) => formatTree(dump(...args)).split('\n')[0];
const waiting = (id, name, end, waitingMs = null) => stack(id, [frame(name, id)], end, { waitingMs });
const server = stack(9, [], leaf('server'));
const open = { ...finding('keeps-alive', 'server', 9), proved: false };

test.each([
  ['deadlock', true, '✖ deadlock'],
  ['deadlock', false, '▲ likely deadlock'],
  ['deadlock', undefined, '✖ deadlock'],
  ['missed-event', false, '▲ likely missed event'],
  ['missed-event', true, '✖ missed event'],
  ['long-wait', false, '▲ long wait'],
  ['long-wait', undefined, '▲ long wait'],
])('a %s whose proved is %s is marked "%s", on the finding and on its task', (kind, proved, mark) => {
  const saved = dump([waiting(1, 'main')], [{ ...finding(kind, 'why', 1), proved }]);
  for (const format of [formatTree, formatFlat]) expect(format(saved)).toContain(`${mark}: why\n\ntask  ${mark}\n`);
});

test('a proved finding comes before a likely deadlock, and that before other likely ones', () => {
  const findings = ['leak', 'deadlock', 'never-settles'].map((kind, id) => ({
    ...finding(kind, 'why', id),
    proved: id === 2,
  }));
  const text = formatTree(
    dump(
      range(3).map((id) => waiting(id, 'f')),
      findings,
    ),
  );
  expect(text.match(/^[✖▲].*(?=:)/gm)).toEqual(['✖ never settles', '▲ likely deadlock', '▲ likely leak']);
});

test('what keeps the process alive follows the stuck task, and leads only when no task explains the hang', () => {
  const stuck = [server, waiting(1, 'main', leaf('promise'))];
  for (const findings of [[open], [open, finding('never-settles', 'why', 1)]]) {
    expect(formatTree(dump(stuck, findings))).toMatch(/^[^●]*╚ promise\n\n● keeps alive: server$/);
  }
  const listener = stack(1, [frame('stop', 1, { kind: 'then' })], leaf('event'));
  const loser = { ...stuck[1], abandoned: true };
  for (const other of [listener, loser, waiting(1, 'napsUnreferenced', leaf('timer'))]) {
    expect(firstLine([server, other], [open])).toBe('● keeps alive: server');
  }
});

test('with no finding, the first line names the most shared wait, then the oldest, and a timer last', () => {
  const timer = waiting(1, 'beat', leaf('timer'), 9000);
  const young = waiting(2, 'young', leaf('socket'), 10);
  const old = waiting(3, 'old', leaf('event'), 5000);
  expect(firstLine([timer])).toBe('beat (app.js:1) waits on: timer');
  expect(firstLine([timer, young])).toBe('young (app.js:2) waits on: socket');
  expect(formatTree(dump([timer, young, old]))).toMatch(/^old \(app.js:3\) waits on: event\n\ntask.*\n╠ old /);
  expect(firstLine([timer, young, old, { ...young, id: 4 }])).toBe(
    'young (app.js:2), and 1 more task, wait on: socket',
  );
});

test.each([
  [['1st in the queue', '2nd in the queue', '3rd in the queue'], '1st to 3rd in the queue'],
  [['GET /prices', 'GET /stock', 'GET /stock'], 'GET /prices, among others'],
])('the first line does not say of all its tasks what is true of one: %s', (descriptions, shared) => {
  const stacks = descriptions.map((text, id) => ({ ...waiting(1, 'load', leaf('lock', text), 100 - id), id }));
  expect(firstLine(stacks)).toBe(`load (app.js:1), and 2 more tasks, wait on: ${shared}`);
});

test('the first line follows a combinator to what its member waits on', () => {
  const stacks = [waiting(1, 'main', leaf('all', 'Promise.all', [2])), waiting(2, 'load', leaf('http', 'GET /'))];
  expect(firstLine(stacks)).toBe('main → load (app.js:2) waits on: GET /');
});

test('a dump whose tasks are unknown does not say that there are none', () => {
  const unknown = { ...dump([], [], { notes: ['It was killed.'] }), unreadThreads: [0] };
  expect(formatTree(unknown)).toBe('note: It was killed.');
});
