import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT, runNode, writeFiles } from '../support/program.mjs';

const page = readFileSync(join(ROOT, 'docs/glue.md'), 'utf8');
const section = page.slice(page.indexOf("## A scheduler's tree"), page.indexOf('## Tasks'));
const files = Object.fromEntries(
  Array.from(section.matchAll(/```js\n(\/\/ (\S+\.mjs)\n[^]*?)```/g), ([, code, name]) => [name, code]),
);
const trees = Array.from(section.matchAll(/```text\n([^]*?)```/g), ([, text]) => text);

test.each([1, 2, 3, 4])("step %i of the glue page's scheduler prints the tree that the page shows", async (step) => {
  const look = `import './shop.mjs'; import { snapshot } from 'taskscope';
    console.log(snapshot({ deep: ${step === 4} }).format()); process.exit();`;
  const cwd = writeFiles({ ...files, 'look.mjs': look });
  const { stdout } = await runNode([CLI, 'run', '--glue', `step-${step}.mjs`, 'look.mjs'], { cwd });
  expect(stdout).toContain(trees[Math.min(step, trees.length) - 1]);
});
