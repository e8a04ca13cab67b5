import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { render } from '../../dist/format/render.js';
import { writeFiles } from './program.mjs';

/**
 * Keeps a browser for the tests of one file. Returns a function that opens the page of some dumps, or a given page,
 * and fails the test if the page logs an error or asks for any other file.
 */
export function pageOpener() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
  });
  afterAll(() => browser?.close());

  return async (dumps, { format, ...options } = {}) => {
    const folder = writeFiles({ 'tasks.html': typeof dumps === 'string' ? dumps : render(dumps, 'html', format) });
    const url = pathToFileURL(join(folder, 'tasks.html')).href;
    const page = await browser.newPage({ offline: true, ...options });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

export const focused = (page) => page.locator(':focus').textContent();
export const tally = (page) => page.getByRole('status').textContent();
export const box = (page, text) => page.locator('.box', { hasText: text });
export const click = (page, name) => page.getByRole('button', { name }).first().click();

/** Types a query, and waits until the page has searched for it. */
export async function search(page, query) {
  await page.getByRole('searchbox').fill(query);
  await page.waitForURL(({ hash }) => new URLSearchParams(hash.slice(1)).get('q') === query);
}

/** Whether all of the element's height is in the window, below the header. */
export async function isInSight(locator) {
  const page = locator.page();
  const [{ y, height }, header] = await Promise.all([locator.boundingBox(), page.locator('header').boundingBox()]);
  return y >= header.height && y + height <= page.viewportSize().height;
}
