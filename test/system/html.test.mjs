import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { render } from '../../dist/format/render.js';
import { dump, dumpFullOf, finding, frame, leaf, range, shop, stack } from '../format/dumps.mjs';
import { writeFiles } from '../support/program.mjs';

let browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
});
afterAll(() => browser?.close());

/** Opens the page of some dumps. The test fails if it logs an error or asks for any other file. */
async function open(dumps, options) {
  const url = pathToFileURL(join(writeFiles({ 'tasks.html': render(dumps, 'html') }), 'tasks.html')).href;
  const page = await browser.newPage({ offline: true, ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => faults.push(message.text()));
  page.on('request', (request) => request.url() === url || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const focused = (page) => page.locator(':focus').textContent();

test('the page has the findings first, then the flame graph, then the tasks with their source lines', async () => {
  const page = await open([shop()]);
  expect(await page.locator('main').innerText()).toMatch(
    /Nothing can resolve the promise[^]*Where tasks wait[^]*await opened;[^]*await sleep\(backoff\);/,
  );
  expect(await page.getByRole('status').textContent()).toBe('5 tasks');
});

test.each(['</script><img src=x onerror="document.title=1">', '<!--<script>', "$& $' `${1}`"])(
  'a task named %s stays text',
  async (text) => {
    const page = await open([dumpFullOf(text)]);
    expect(await page.locator('summary').first().textContent()).toContain(`task "${text}"`);
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.locator('script').count()).toBe(2);
  },
);

test('search keeps the matches and the way to them, and Escape clears it', async () => {
  const page = await open([shop()]);
  await page.keyboard.press('/');
  await page.keyboard.type('BACKOFF');
  expect(await page.getByRole('status').textContent()).toBe('1 result');
  expect(await page.locator('summary strong').allTextContents()).toEqual(['task "checkout"', '3 tasks']);
  await page.keyboard.press('Enter');
  expect(await focused(page)).toContain('3 tasks');
  await page.keyboard.press('Escape');
  expect(await page.locator('summary').count()).toBe(3);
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

test('a finding leads to its task, even one that a search has hidden', async () => {
  const page = await open([shop()]);
  await page.getByRole('searchbox').fill('checkout');
  await page.getByRole('button', { name: 'Go to task' }).click();
  expect(await focused(page)).toContain('main → save');
});

test('a box of the flame graph is as wide as its share of the tasks, and zooms in', async () => {
  const page = await open([shop()]);
  const width = async (name) => (await page.locator('.box', { hasText: name }).boundingBox()).width;
  expect((await width('Stock.reserve')) / (await width('main'))).toBeCloseTo(3, 1);
  await page.locator('.box', { hasText: 'main' }).click();
  expect(await width('save')).toBe((await page.locator('.flame').boundingBox()).width);
  await page.locator('.box', { hasText: 'promise, made at' }).click();
  expect(await focused(page)).toContain('main → save');
});

test('the page follows the system into the dark, and can be switched back', async () => {
  const page = await open([shop()], { colorScheme: 'dark' });
  const red = async () => Number(/\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor')));
  expect(await red()).toBeLessThan(50);
  await page.getByRole('button', { name: 'Light / dark' }).click();
  expect(await red()).toBe(255);
});

test('of 100,000 tasks in 5,000 groups only a few are drawn, and search finds any of them', async () => {
  const frames = range(5000).map((line) => [frame(`step${line}`, line)]);
  const stacks = range(100_000).map((id) => stack(id, frames[id % 5000], leaf('timer'), { name: `job-${id}-` }));
  const page = await open([dump(stacks, [finding('keeps-alive', 'A timer.', 99_999)])]);
  expect(await page.getByRole('status').textContent()).toBe('100,000 tasks');
  expect(await page.locator('*').count()).toBeLessThan(5000);
  await page.getByRole('searchbox').fill('job-77123-');
  expect(await page.locator('.frame .name').allTextContents()).toEqual(['step2123']);
  expect(await page.locator('summary').textContent()).toContain('has job-77123-');
});

test('each of several dumps has a section, and an empty one says so', async () => {
  const page = await open([shop(), dump([], [], { pid: 7 })]);
  expect(await page.locator('h1').allTextContents()).toEqual(['process 41', 'process 7']);
  expect(await page.locator('section').last().innerText()).toContain('No tasks were found');
});
