// @module-tag one-node
import { expect, test } from 'vitest';
import { CLI, runNode, writeFiles } from '../support/program.mjs';

const APP = `
async function main() {
  await new Promise(() => {});
}
await main();`;
const rename = (name) => `{ name: '${name}', elaborateFrame: () => ({ functionName: '${name}' }) }`;
const describe = `{ name: 'words', describeLeaf: () => ({ description: 'the last train' }) }`;

test('run loads glue that a file exports, and glue that it registers itself', async () => {
  const cwd = writeFiles({
    'app.mjs': APP,
    'exports.cjs': `module.exports = [${describe}];`,
    'registers.mjs': `import { registerGlue } from 'taskscope'; registerGlue(${rename('renamed')});`,
  });
  const { stderr } = await runNode([CLI, 'run', '--glue', 'exports.cjs', '--glue=registers.mjs', 'app.mjs'], { cwd });
  expect(stderr).toContain('renamed at app.mjs:3');
  expect(stderr).toContain('the last train');
});

test.each([
  ['run', undefined, 'cannot find the glue file "glue.mjs"'],
  ['show', 'export default {{', 'cannot load the glue file "glue.mjs": Unexpected token'],
  ['attach', 'export const nothing = 1;', 'it has no glue'],
  ['run', `await 1; export default ${describe};`, 'it can have no top-level await'],
])('%s refuses a glue file that it cannot use, before it starts any work', async (command, text, message) => {
  const cwd = writeFiles({ 'app.mjs': 'console.log("started")', ...(text && { 'glue.mjs': text }) });
  // No system has a process with that id.
  const subject = command === 'attach' ? '2147483647' : 'app.mjs';
  const { code, stdout, stderr } = await runNode([CLI, command, '--glue', 'glue.mjs', subject], { cwd });
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain(message);
});
