import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { dump, dumpFullOf, frame, leaf, shop, stack, UNKNOWN } from '../format/dumps.mjs';
import { CLI, writeFiles } from '../support/program.mjs';

/** Merges the dumps with `taskscope show`, and returns what Go's pprof prints of them. Needs `go` in PATH. */
function pprof(dumps, ...options) {
  const files = Object.fromEntries(dumps.map((each, index) => [`${index}.json`, JSON.stringify(each)]));
  const cwd = writeFiles(files);
  execFileSync(process.execPath, [CLI, 'show', ...Object.keys(files), '-o', 'tasks.pprof'], { cwd });
  return execFileSync('go', ['tool', 'pprof', ...options, 'tasks.pprof'], { cwd, encoding: 'utf8', stdio: 'pipe' });
}

const fleet = [1, 2].map((pid) => dump(shop().stacks, shop().findings, { pid }));

test('pprof adds up the tasks of several processes', () => {
  const top = pprof(fleet, '-top', '-lines');
  expect(top).toContain('Type: tasks');
  expect(top).toContain('100% of 10 total');
  expect(top).toMatch(/^ +6 +60.00% .* Stock.reserve \S*app.js:12$/m);
  expect(top).toMatch(/^ +0 .* 2 +20.00% +main \S*app.js:20$/m);
});

test('pprof can weigh tasks by how long they have waited', () => {
  expect(pprof(fleet, '-top', '-sample_index=waiting')).toMatch(/^ *(11400ms|11.40s) .* Stock.reserve$/m);
});

test('pprof filters by the labels of tasks and by finding', () => {
  expect(pprof(fleet, '-top', '-tagfocus=tenant=acme')).toMatch(/accounting for 8, [^]* Stock.reserve\n.* checkout\n$/);
  expect(pprof(fleet, '-top', '-tagfocus=finding=never-settles')).toMatch(/accounting for 2, [^]* save\n.* main\n$/);
});

test('pprof keeps anonymous, unknown and frameless tasks apart', () => {
  const stacks = [[frame(null, 4)], [frame(null, 8)], [UNKNOWN], []].map((each, id) =>
    stack(id, each, leaf('promise')),
  );
  expect(pprof([dump(stacks)], '-top').match(/\[.*\]/g)).toEqual([
    '[anonymous app.js:4]',
    '[anonymous app.js:8]',
    '[promise]',
    '[unknown]',
  ]);
});

test('pprof reads an empty dump, and prints no control character from a name', () => {
  expect(pprof([dump([])], '-raw')).toContain('tasks/count');
  expect(pprof([dumpFullOf('a\x1bb')], '-traces')).toContain('a\\u001bb');
});
