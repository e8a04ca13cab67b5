import { expect, test } from 'vitest';
import { CLI, runNode, startNode, writeFiles } from '../../support/program.mjs';
import { checkTree, EFFECT, EFFECTION, HEAD, SAGA } from './programs.mjs';

// The system tests have the other major versions, and `run`.
test.each([
  ['Effection', EFFECTION],
  ['Effect', EFFECT],
  ['redux-saga', SAGA],
])("the generators of %s stand under their parents, with none of the library's frames", async (_, library) => {
  const cwd = writeFiles({ 'stuck.mjs': HEAD + library.stuck });
  const { child, printed } = startNode(['--inspect-port=0', 'stuck.mjs'], { cwd });
  await printed(/ready/);
  checkTree((await runNode([CLI, 'attach', String(child.pid), '--format', 'json'])).stdout, library);
});

test('with no heap read, a saga is read from its live objects', async () => {
  const cwd = writeFiles({
    'app.mjs': `
      import { runSaga } from 'redux-saga';
      import { call, fork, take } from 'redux-saga/effects';
      import { extract } from 'taskscope';
      function* confirm() { yield take(['saved', 'failed']); }
      function* watcher() { yield take('*'); }
      const task = runSaga({}, function* app() { yield fork(watcher); yield call(confirm); });
      console.log(extract(task, { deep: false }).format());`,
  });
  const { stdout } = await runNode(['app.mjs'], { cwd });
  expect(stdout).toMatch(/app at.*confirm at.*the action "saved" or "failed".*spawned task.*watcher at.*any action/s);
});
