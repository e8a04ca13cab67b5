import { expect, test } from 'vitest';
import { dump, finding, frame, leaf, range, shop, stack } from '../format/dumps.mjs';
import { box, click, focused, isInSight, pageOpener } from '../support/browser.mjs';

const open = pageOpener();

const widthOf = async (locator) => (await locator.boundingBox()).width;
const marked = (page) => page.locator('.marked > summary strong').allTextContents();

test('a box is as wide as its share of the tasks, and a call zooms in', async () => {
  const page = await open([shop()]);
  expect((await widthOf(box(page, 'Stock.reserve'))) / (await widthOf(box(page, 'main')))).toBeCloseTo(3, 1);
  await box(page, 'main').click();
  expect(await widthOf(box(page, 'save'))).toBe(await widthOf(page.locator('.flame')));
  await box(page, 'promise, made at').click();
  expect(await focused(page)).toContain('main → save');
  await box(page, 'all tasks').click();
  expect(await box(page, 'checkout').count()).toBe(1);
});

test('a wait that has something below it leads to its tasks, and Back returns to the graph', async () => {
  const holder = stack(7, [frame('hold', 50)]);
  const waiter = stack(6, [frame('transfer', 60)], leaf('lock', 'the ledger lock', [7]), { name: 'transfer' });
  const page = await open([dump([...shop().stacks, waiter, holder])], { viewport: { width: 1000, height: 400 } });
  await box(page, 'Promise.all').click();
  expect(await marked(page)).toEqual(['task "checkout"']);
  expect(await page.locator('.end.current').textContent()).toBe('Promise.all, 3 of 5 pending');
  expect(await isInSight(page.locator('.end.current'))).toBe(true);

  await page.goBack();
  await expect.poll(() => isInSight(box(page, 'the ledger lock'))).toBe(true);
  await box(page, 'the ledger lock').click();
  expect(await marked(page)).toEqual(['task "transfer"']);
});

test('a wait that several entries share marks them all, and steps through them', async () => {
  const named = (name, id) => stack(id, [frame('job')], leaf('timer', 'a shared timer'), { name });
  const page = await open([dump([...['a', 'b', 'c'].map(named), stack(9, [frame('other', 2)])])]);
  await box(page, 'a shared timer').click();
  expect(await marked(page)).toEqual(['task "a"', 'task "b"', 'task "c"']);
  await click(page, 'Next entry');
  await page.keyboard.press('n');
  expect(await focused(page)).toContain('task "c"');
  expect(await page.locator('.stepper').innerText()).toContain('3 of 3');
  await page.keyboard.press('Escape');
  expect(await marked(page)).toEqual([]);
});

test('40 nested Promise.all are one tower, and a mark leads to the rows that are cut', async () => {
  const levels = range(40).map((id) => stack(id, [frame(`level${id}`, id)], leaf('all', 'Promise.all', [id + 1])));
  const last = stack(40, [frame('bottom', 99)], leaf('promise', 'a lost promise'));
  const page = await open([dump([...levels, last], [finding('never-settles', 'Lost.', 40)])]);
  expect(await page.locator('.flame > .column > .row > .column > .box').allTextContents()).toEqual(['41 level0']);
  expect(await page.locator('.box.stuck').textContent()).toBe('… 59 more rows');
  for (const rows of [59, 36, 13]) await box(page, `… ${rows} more rows`).click();
  await box(page, 'a lost promise').click();
  expect(await focused(page)).toContain('bottom');
  expect(await page.locator('.above .box').count()).toBe(6);
  await box(page, 'rows above').click();
  expect(await box(page, '… 13 more rows').count()).toBe(1);
});

test('the one stuck task among 4,000 is the first box, and wide enough to read', async () => {
  const [serve, frames] = [frame('serve', 1), [frame('serve', 1), frame('poll', 2)]];
  const stuck = stack(4000, [serve, frame('flush', 3)], leaf('promise', 'a lost promise'));
  const stacks = [...range(4000).map((id) => stack(id, frames)), stuck];
  const page = await open([dump(stacks, [finding('never-settles', 'Lost.', 4000)])]);
  const red = page.locator('.box.stuck');
  expect(await red.textContent()).toBe('1 a lost promise');
  expect(await widthOf(red)).toBeGreaterThan(100);
  expect((await red.boundingBox()).x).toBeLessThan((await box(page, 'timer').boundingBox()).x);
  await red.click();
  expect(await focused(page)).toContain('serve → flush');
});

test('rare waits can be clicked, and those that are too many to draw are counted in one box', async () => {
  const frames = [frame('poll', 1)];
  const calls = (id) => range(30).map((line) => frame(`rare${id}`, line));
  const rare = range(10, 4000).map((id) => stack(id, calls(id), leaf('timer'), { name: `rare ${id}` }));
  const page = await open([dump([...range(4000).map((id) => stack(id, frames)), ...rare])]);
  expect(await widthOf(box(page, 'rare4000'))).toBeGreaterThan(15);
  expect(await box(page, '… 30 more rows').count()).toBe(7);
  await box(page, '3 in 3 other places').click();
  expect(await marked(page)).toEqual(['task "rare 4007"', 'task "rare 4008"', 'task "rare 4009"']);
});
