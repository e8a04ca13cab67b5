import { expect, test } from 'vitest';
import { READS_MEMORY } from '../attach/target.mjs';
import { startProgram } from '../profile/program.mjs';
import { box, pageOpener } from '../support/browser.mjs';
import { CLI, runNode } from '../support/program.mjs';

const open = pageOpener();

const PROGRAM = `async function common() {
  await sleep(1e6);
}
async function rare() {
  await sleep(1e6);
}
void common(), common(), common(), rare(), ready();`;

test.runIf(READS_MEMORY)("a recording's boxes are as wide as their shares, and a click zooms in and out", async () => {
  const { pid } = await startProgram(PROGRAM);
  const page = await open((await runNode([CLI, 'record', pid, '--for', '300ms', '--format', 'html'])).stdout);
  const all = page.locator('#box-1 > .box');
  const shareOf = async (name) => (await box(page, name).boundingBox()).width / (await all.boundingBox()).width;
  expect(await shareOf('rare')).toBeCloseTo(0.25, 1);
  await box(page, 'rare').click();
  expect([await shareOf('rare'), await box(page, 'common').isVisible()]).toEqual([1, false]);
  await all.click();
  expect(await shareOf('common')).toBeCloseTo(0.75, 1);
});
