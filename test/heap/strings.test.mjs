import { expect, test } from 'vitest';
import { deepDump } from './deep.mjs';

test("a callback's file is named whole, however V8 stores the name, and a name that V8 cuts says so", async () => {
  const dump = await deepDump(
    `import { runInThisContext } from 'node:vm'; import { createRequire } from 'node:module';
    const names = {
      sliced: ('..../some/long/folder/sliced.js?' + Math.random()).slice(4, 31),
      joined: '/some/long/folder/' + process.argv.length + '/joined.js',
      cut: '/folder'.repeat(200) + '/cut.js',
    };
    for (const [name, filename] of Object.entries(names)) {
      keep(gate().then(runInThisContext('(function ' + name + '() {})', { filename })));
    }
    keep(gate().then(createRequire(import.meta.url)('./😀.cjs')));`,
    { files: { '😀.cjs': 'module.exports = function emoji() {};' } },
  );
  const frames = dump.stacks.flatMap((stack) => stack.frames);
  expect(Object.fromEntries(frames.map(({ functionName, file }) => [functionName, file]))).toMatchObject({
    sliced: '/some/long/folder/sliced.js',
    joined: '/some/long/folder/2/joined.js',
    cut: `${'/folder'.repeat(200).slice(0, 1024)}…`,
    emoji: expect.stringMatching(/😀\.cjs$/),
  });
});
