import { expect, test } from 'vitest';
import { dump, finding, frame, leaf, range, shop, stack } from '../format/dumps.mjs';
import { box, focused, isInSight, pageOpener, search, tally } from '../support/browser.mjs';

const open = pageOpener();

/** 4,200 alike tasks. One in 50 is in the region `us`. */
function orders() {
  const frames = [frame('ship', 3)];
  const labelsOf = (id) => ({ order: String(id), region: id % 50 === 0 ? 'us' : 'eu' });
  return dump(range(4200).map((id) => stack(id, frames, leaf('timer'), { name: 'ship', labels: labelsOf(id) })));
}

const titles = (page) => page.locator('summary').allTextContents();

test('search keeps the matches and the way to them, and Escape clears it', async () => {
  const page = await open([shop()]);
  await page.keyboard.press('/');
  await page.keyboard.type('BACKOFF');
  await page.keyboard.press('Enter');
  expect(await tally(page)).toBe('3 of 5 tasks');
  expect(await page.locator('summary strong').allTextContents()).toEqual(['task "checkout"', '3 tasks']);
  expect(await focused(page)).toContain('3 tasks');
  await page.keyboard.press('Escape');
  expect(await page.locator('summary').count()).toBe(3);
  await search(page, 'nowhere');
  expect(await page.locator('main').innerText()).toMatch(/Nothing can resolve[^]*No task matches/);
});

test("a search for one task's label shows its own request, and none of the alike tasks'", async () => {
  const user = (id) => [
    stack(id, [frame('load', 2)], leaf('all', 'Promise.all', [id + 100]), { labels: { user: `u${id}` } }),
    stack(id + 100, [frame('get', 5)], leaf('http', `GET /users/${id}`)),
  ];
  const page = await open([dump(range(30, 10).flatMap(user))]);
  for (const query of ['user=u27', '/users/27']) {
    await search(page, query);
    expect(await tally(page)).toBe('1 of 60 tasks');
    const text = await page.locator('.tree').innerText();
    expect(text.match(/user=\S+|\/users\/\d+/g)).toEqual(['user=u27', '/users/27']);
  }
});

test("a lock's holder is found without those that wait for it, and a waiter with the holder", async () => {
  const order = (id) => [
    stack(id, [frame('checkout')], leaf('all', 'all', [id + 10]), { labels: { order: String(id) } }),
    stack(
      id + 10,
      [frame(id === 1 ? 'hold' : 'queue', id === 1 ? 2 : 3)],
      leaf('lock', 'a wait', id === 1 ? [] : [11]),
    ),
  ];
  const page = await open([dump(range(5, 1).flatMap(order))]);
  const names = () => page.locator('.frame .name').allTextContents();
  await search(page, 'hold');
  expect(await names()).toEqual(['checkout', 'hold']);
  await search(page, 'order=3');
  expect(await names()).toEqual(['checkout', 'queue', 'hold']);
});

test('a match keeps the tasks that it started', async () => {
  const request = (id) => [
    stack(id, [frame('serve')], leaf('stream'), { name: `GET /${id}` }),
    stack(id + 10, [frame('render', 2)], leaf('http', `GET /part/${id + 10}`), { spawnedBy: id }),
  ];
  const page = await open([dump(range(9).flatMap(request))]);
  await search(page, 'serve /7');
  expect(await page.locator('.end').allTextContents()).toEqual(['stream', 'GET /part/17']);
});

test('one task must have all the words, and the flame graph counts only those that match', async () => {
  const page = await open([orders()]);
  await search(page, 'order=1543 region=us');
  expect(await tally(page)).toBe('0 of 4,200 tasks');
  await search(page, 'order=1543 region=eu');
  expect(await tally(page)).toBe('1 of 4,200 tasks');
  await search(page, 'region=us');
  expect(await page.locator('.box').allTextContents()).toEqual(['84 tasks that match', '84 ship', '84 timer']);
  expect(await titles(page)).toEqual([expect.stringMatching(/^84 tasks "ship".*region=us$/)]);
});

test('an exact label comes first, apart from those that only start with it', async () => {
  const page = await open([orders()]);
  await search(page, 'order=42');
  expect(await page.locator('.heading h2').allTextContents()).toEqual(['1 best result', '10 other results']);
  expect(await titles(page)).toEqual([
    expect.stringMatching(/^task "ship".*order=42 · region=eu$/),
    expect.stringMatching(/^10 tasks "ship".*order=420\|/),
  ]);
  expect(await box(page, 'timer').textContent()).toBe('11 timer');
});

test('a whole name comes before a longer one, though it has a space in it', async () => {
  const names = ['close day later', 'day to close', 'close day'];
  const page = await open([dump(names.map((name, id) => stack(id, [frame('f')], leaf('timer'), { name })))]);
  await search(page, 'Close  Day');
  expect(await page.locator('.tree').first().locator('strong').allTextContents()).toEqual(['task "close day"']);
});

test('a result is reached in a dump that is not drawn yet, and the keys step through all of them', async () => {
  const job = (pid) => stack(1, [frame('f')], leaf('timer'), { name: `job-${pid}` });
  const page = await open(range(60, 1).map((pid) => dump([job(pid)], [], { pid })));
  expect(await page.locator('h1').count()).toBe(20);
  await search(page, 'job-57');
  expect(await page.locator('h1').allTextContents()).toEqual(['process 57']);

  await search(page, 'job');
  await page.keyboard.press('Enter');
  expect(await focused(page)).toContain('"job-1"');
  await page.keyboard.press('p');
  expect(await focused(page)).toContain('"job-60"');
  expect(await isInSight(page.locator(':focus'))).toBe(true);
  expect(await page.locator('.stepper').innerText()).toContain('60 of 60');
});

test('a result is reached far below the top, where its chain goes on in another section', async () => {
  const chain = range(900).map((id) => stack(id, [frame(`level${id}`, id)], leaf('all', 'all', [id + 1])));
  const page = await open([dump(chain)]);
  await search(page, 'level899');
  await page.keyboard.press('Enter');
  expect(await focused(page)).toContain('level899');
  expect(await isInSight(page.locator(':focus'))).toBe(true);
});

test('of 100,000 tasks in 5,000 groups only a few are drawn, and search finds any of them', async () => {
  const frames = range(5000).map((line) => [frame(`step${line}`, line)]);
  const stacks = range(100_000).map((id) => stack(id, frames[id % 5000], leaf('timer'), { name: `job-${id}-` }));
  const page = await open([dump(stacks, [finding('keeps-alive', 'A timer.', 99_999)])]);
  expect(await tally(page)).toBe('100,000 tasks');
  expect(await page.locator('*').count()).toBeLessThan(5000);
  await search(page, 'job-77123-');
  expect(await page.locator('.frame .name').allTextContents()).toEqual(['step2123']);
  expect(await titles(page)).toEqual([expect.stringContaining('task "job-77123-"')]);
});
