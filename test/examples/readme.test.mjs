import { readdirSync, readFileSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT, runNode, writeFiles } from '../support/program.mjs';

const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
// A program names its file in its first line, and is followed by the command that runs it and what that prints.
const examples = [...readme.matchAll(/```js\n(\/\/ (\S+)\n[^]*?)```\n\n```console\n\$ (.*)\n([^]*?)```/g)].map(
  ([, source, name, command, output]) => ({ source, name, command, output }),
);
const withoutTimes = (text) => text.replaceAll(/(\d+ min( \d+ s)?|[\d.]+ m?s)\b/g, 'some time');

test('every program in the README is followed by its output', () => {
  expect(examples).toHaveLength(readme.split('```js\n').length - 1);
});

test.each(examples)('$command prints what the README says', async ({ source, name, command, output }) => {
  const args = command.replace('npx taskscope', 'node CLI').split(' ').slice(1);
  const cwd = writeFiles({ [name]: source });
  const { code, stdout, stderr } = await runNode(
    args.map((arg) => (arg === 'CLI' ? CLI : arg)),
    { cwd, env: { FORCE_COLOR: '0' } },
  );
  expect(withoutTimes(stdout + stderr)).toBe(withoutTimes(output));
  expect(code).toBe(0);
});

test('the program that npm start runs is the first in the README', () => {
  expect(readFileSync(join(ROOT, examples[0].name), 'utf8')).toBe(examples[0].source);
});

test('every link in the README and the docs leads to a file, and to a heading in it', () => {
  const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
  const broken = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => {
      const prose = readFileSync(join(ROOT, page), 'utf8').replaceAll(/```[^]*?```|`[^`\n]*`/g, '');
      const links = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
      return links
        .filter(([, file, anchor]) => !leadsSomewhere(join(ROOT, file ? join(dirname(page), file) : page), anchor))
        .map(([link]) => `${page}: ${link}`);
    });
  expect(broken).toEqual([]);
});

function leadsSomewhere(path, anchor) {
  if (!anchor || !existsSync(path)) return existsSync(path);
  const headings = readFileSync(path, 'utf8').match(/(?<=^#+ ).*/gm);
  return headings.some(
    (text) =>
      text
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-') === anchor,
  );
}
