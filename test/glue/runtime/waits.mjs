import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';

// Each round is longer than the last. Only a test that fails gets this far.
const MAX_ROUNDS = 20;

const IMPORTS = `
  import cp from 'node:child_process';
  import { EventEmitter, on, once } from 'node:events';
  import fs from 'node:fs';
  import http from 'node:http';
  import net from 'node:net';
  import { PassThrough, Readable, Writable } from 'node:stream';
  import { finished, pipeline } from 'node:stream/promises';
  import { promisify } from 'node:util';
  import { snapshot, task, track } from 'taskscope';
  const listen = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening'), server.address().port);
`;

/**
 * Makes a test of each case: `[sentence, body of an async function, ...leaves]`. A leaf is a pattern for
 * `kind: description`, and the case must end in just those, its handles included. All cases share one process.
 */
export function testWaits(setUp, cases, options = {}) {
  let found;
  test.for(cases.map((each, index) => [each[0], index]))('%s', async ([, index]) => {
    const leaves = (await (found ??= evaluate(programOf(setUp, cases, options), options)))[index];
    expect(leaves).toEqual(cases[index].slice(2).map((pattern) => expect.stringMatching(pattern)));
  });
}

/** It takes snapshots until the cases have got as far as they should, and the same is true twice in a row. */
function programOf(setUp, cases, { locals = false }) {
  return `${IMPORTS}
    ${setUp}
    track();
    const cases = [${cases.map(([, body]) => `async () => {\n${body}\n}`).join(',\n')}];
    const wanted = [${cases.map((each) => `[${each.slice(2).join(', ')}]`).join(',\n')}];
    for (const [index, run] of cases.entries()) task({ labels: { index } }, run);
    for (let round = 1, passes = 0, leaves; ; round++) {
      for (let turn = 0; turn < 10 * round; turn++) await new Promise((resolve) => setTimeout(resolve, 5));
      const { stacks } = snapshot({ locals: ${locals} }).toJSON();
      leaves = cases.map((_, index) =>
        stacks
          .filter(({ labels, leaf, error }) => labels.index === String(index) && (error || leaf?.waitsOn.length === 0))
          .map(({ leaf, error }) => error ?? leaf.kind + ': ' + leaf.description),
      );
      const isThere = (own, index) => own.length === wanted[index].length && own.every((text, at) => wanted[index][at].test(text));
      passes = leaves.every(isThere) ? passes + 1 : 0;
      if (passes < 2 && round < ${MAX_ROUNDS}) continue;
      fs.writeSync(1, JSON.stringify(leaves));
      process.exit();
    }`;
}
