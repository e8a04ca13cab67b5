import { expect, test } from 'vitest';
import { formatTree } from '../../dist/format/tree.js';
import { routeOf } from '../../dist/format/route.js';
import { CWD, dump, dumpFullOf, finding, frame, leaf, range, shop, stack } from '../format/dumps.mjs';
import { box, click, focused, isInSight, pageOpener, search, tally } from '../support/browser.mjs';

const open = pageOpener();

const inNext = (line) => frame(`render${line}`, line, { file: `${CWD}/node_modules/next/server.js` });

/** Three requests. Each waits in the user's code below 31 calls of a framework, with its own race among them. */
function requests() {
  const [outer, inner] = [range(20, 1).map(inNext), range(11, 21).map(inNext)];
  const own = frame('Page', 4, { source: 'await db.query();' });
  return dump(
    [10, 20, 30].flatMap((id) => [
      stack(id, outer, leaf('race', 'Promise.race', [id + 1]), { name: 'GET /orders' }),
      stack(id + 1, [...inner, own], leaf('socket', 'a reply')),
    ]),
  );
}

/** Tasks that each wait on the next, `depth` in all. */
function chain(depth) {
  const step = (id) => [frame(`level${id}`, id, { source: 'await Promise.all(children.map(visit));' })];
  return range(depth, 1).map((id) => stack(id, step(id), id < depth ? leaf('all', 'all', [id + 1]) : leaf('timer')));
}

test('the page has the findings first, then the flame graph, then the tasks with their source lines', async () => {
  const page = await open([shop()]);
  expect(await page.locator('main').innerText()).toMatch(
    /Nothing can resolve the promise[^]*Where tasks wait[^]*await opened;[^]*await sleep\(backoff\);/,
  );
  expect(await tally(page)).toBe('5 tasks');
});

test.each(['</script></noscript><img src=x onerror="document.title=1">', '<!--<script>', "$& $' `${1}` (["])(
  'a task named %s stays text, also in a search and where no script runs',
  async (text) => {
    const page = await open([dumpFullOf(text)]);
    await search(page, text);
    await page.reload();
    expect(await page.locator('summary').first().textContent()).toContain(`task "${text}"`);
    const plain = await open([dumpFullOf(text)], { javaScriptEnabled: false });
    expect(await plain.locator('pre').textContent()).toBe(`${formatTree(dumpFullOf(text))}\n`);
    for (const each of [page, plain]) {
      expect(await each.locator('img').count()).toBe(0);
      expect(await each.locator('script').count()).toBe(2);
    }
  },
);

test('the page folds as the tree does, until "My code only" is switched off', async () => {
  const page = await open([requests()]);
  const names = () => page.locator('.frame .name').allTextContents();
  expect(formatTree(requests())).toContain('… 31 calls in next');
  expect(await page.locator('.stack').innerText()).toMatch(/^… 31 calls in next\nPage app.js:4/);
  expect(await page.locator('.box').allTextContents()).toEqual([
    '3 all tasks',
    '3 … 31 calls in next',
    '3 Page',
    '3 a reply',
  ]);
  await page.locator('.tree').getByText('31 calls in next').click();
  expect(await names()).toHaveLength(32);

  const myCodeOnly = page.getByRole('switch', { name: 'My code only' });
  expect(await myCodeOnly.isChecked()).toBe(true);
  await myCodeOnly.uncheck();
  await page.reload();
  expect(await myCodeOnly.isChecked()).toBe(false);
  expect(await names()).toHaveLength(32);
  expect(await page.locator('.gap').count()).toBe(0);
  expect(await tally(page)).toBe('6 tasks');

  await myCodeOnly.check();
  await search(page, '/orders db.query');
  expect(await tally(page)).toBe('3 of 3 tasks');
  expect(await names()).toEqual(['Page']);
});

test('a page that was made with --all starts with every frame', async () => {
  const page = await open([requests()], { format: { hidden: true } });
  expect(await page.getByRole('switch').isChecked()).toBe(false);
  expect(await page.locator('.frame').count()).toBe(32);
});

test('the page uses the full width of a wide window', async () => {
  const page = await open([shop()], { viewport: { width: 2400, height: 900 } });
  for (const part of ['.flame', '.tree']) expect((await page.locator(part).boundingBox()).width).toBeGreaterThan(2300);
});

test('at 375 px the deepest task has most of the width, and nothing sticks out', async () => {
  const page = await open([dump(chain(12))], { viewport: { width: 375, height: 700 } });
  expect((await page.locator('.frame', { hasText: 'level12' }).boundingBox()).width).toBeGreaterThan(270);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
  await click(page, 'Go to task');
  expect(await focused(page)).toContain('level12');
  expect(await isInSight(page.locator(':focus'))).toBe(true);
});

test('the arrow keys walk and fold the tree', async () => {
  const page = await open([shop()]);
  for (const key of ['/', 'ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
  expect(await focused(page)).toContain('task "checkout"');
  await page.keyboard.press('ArrowLeft');
  expect(await page.getByText('await sleep(backoff);').isVisible()).toBe(false);
  for (const key of ['ArrowRight', 'ArrowDown']) await page.keyboard.press(key);
  expect(await focused(page)).toContain('3 tasks');
});

test('one click expands all the entries, at every depth and in long lists', async () => {
  const level = (id) => stack(id, [frame(`f${id}`, id)], leaf('all', 'all', id < 600 ? [id + 200] : []));
  const page = await open([dump(range(800).map(level))]);
  expect(await page.locator('details[open]').count()).toBeLessThan(200);
  await click(page, 'Expand all');
  expect(await page.locator('details[open] > .body').count()).toBe(800);
  await click(page, 'Collapse all');
  expect(await page.locator('details[open]').count()).toBe(0);
});

test('a finding leads to its line and marks it, even in a task that a search has hidden', async () => {
  const page = await open([shop()]);
  await search(page, 'checkout');
  await click(page, 'Go to task');
  expect(await focused(page)).toContain('main → save');
  expect(await page.locator('.frame.current').textContent()).toContain('await opened;');
  const background = (element) => getComputedStyle(element).backgroundColor;
  await page.mouse.move(0, 0);
  expect(await page.locator(':focus').evaluate(background)).not.toBe(
    await page.locator('summary').last().evaluate(background),
  );
});

test('a jump brings its line into sight in an entry that is higher than the window', async () => {
  const frames = [...range(150, 1).map((line) => frame(`f${line}`, line)), ...range(70, 1).map(inNext)];
  const tall = dump([stack(1, frames, leaf('promise', 'a lost promise'))], [finding('never-settles', 'Lost.', 1)]);
  const page = await open([tall], { format: { hidden: true } });
  await click(page, 'Go to task');
  expect(await page.locator('.frame.current .name').textContent()).toBe('f150');
  expect(await isInSight(page.locator('.frame.current'))).toBe(true);

  while ((await box(page, 'more rows').count()) > 0) await box(page, 'more rows').click();
  await box(page, 'a lost promise').click();
  expect(await isInSight(page.locator('.end.current'))).toBe(true);
});

test('a long name is cut in a finding, and can be seen whole in the tree', async () => {
  const name = `${'very '.repeat(400)}long`;
  const task = stack(1, [frame('save', 9)], leaf('promise'), { name });
  // The second is what release 0.1.0 would have saved.
  const messages = [routeOf([task], CWD), `task "${name}": save (app.js:9)`];
  const findings = messages.map((message) => finding('never-settles', message, 1));
  const page = await open([dump([task], findings)]);
  const causes = await page.locator('.cause').allTextContents();
  expect(causes).toEqual(Array(2).fill(expect.stringMatching(/^task "very .{100,450}: save \(app.js:9\)$/)));
  await click(page, 'more characters');
  expect(await page.locator('.cause').last().textContent()).toBe(messages[1]);

  expect(await page.locator('.tree').innerText()).not.toContain(name);
  await click(page, 'Show the whole name');
  expect(await page.locator('.tree').innerText()).toContain(name);
});

test('an entry of many named tasks lists each with its own wait', async () => {
  const job = (id) => stack(id, [frame('job')], leaf('http', `GET /${id}`), { name: `job ${id}`, waitingMs: id });
  const page = await open([dump(range(30).map(job))]);
  await click(page, 'List all 30');
  expect(await page.locator('.member').last().locator('span').allTextContents()).toEqual([
    'task "job 29"',
    'waiting 29 ms',
    'GET /29',
  ]);
});

test('a reload keeps the search and the zoom, and Back undoes them one at a time', async () => {
  const page = await open([shop()]);
  const state = async () => [await page.getByRole('searchbox').inputValue(), await page.locator('.above .box').count()];
  await page.getByRole('searchbox').pressSequentially('await');
  await page.waitForURL(/q=await/);
  await box(page, 'Stock.reserve').click();
  await page.reload();
  expect(await state()).toEqual(['await', 3]);
  await page.goto('about:blank');
  await page.goBack();
  expect(await state()).toEqual(['await', 3]);
  await page.goBack();
  await expect.poll(state).toEqual(['await', 0]);
  await page.goBack();
  await expect.poll(state).toEqual(['', 0]);
  expect(await tally(page)).toBe('5 tasks');
});

test('an address with a zoom that the dump does not have shows the whole graph', async () => {
  const page = await open([shop()]);
  await page.goto(`${page.url()}#zoom=0-gone&zoom=%&all=x&q=%`);
  await page.keyboard.press('Escape');
  expect(await page.locator('.box').first().textContent()).toBe('5 all tasks');
});

test('the page follows the system into the dark, and can be switched back', async () => {
  const page = await open([shop()], { colorScheme: 'dark' });
  const red = async () => Number(/\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor')));
  expect(await red()).toBeLessThan(50);
  await click(page, 'Light / dark');
  expect(await red()).toBe(255);
});

test('many notes do not push the tasks out of sight', async () => {
  const page = await open([dump(shop().stacks, [], { notes: range(40).map((id) => `File ${id} is not on disk.`) })]);
  expect(await isInSight(page.locator('.flame'))).toBe(true);
  await click(page, 'Show more');
  expect(await page.getByText('File 39 is not on disk.').isVisible()).toBe(true);
});

test('each of several dumps has a section, and an empty one says so', async () => {
  const page = await open([shop(), dump([], [], { pid: 7 })]);
  expect(await page.locator('h1').allTextContents()).toEqual(['process 41', 'process 7']);
  expect(await page.locator('section').last().innerText()).toContain('No tasks were found');
});
