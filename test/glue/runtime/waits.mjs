import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';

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
    const giveUpAt = Date.now() + ${process.env.GIVE_UP_MS ?? 60_000};
    for (const [index, run] of cases.entries()) task({ labels: { index } }, run);
    for (let passes = 0, leaves; ; ) {
      await new Promise((resolve) => setTimeout(resolve, 100));
      const { stacks } = snapshot({ locals: ${locals} }).toJSON();
      leaves = cases.map((_, index) =>
        stacks
          .filter(({ labels, leaf, error }) => labels.index === String(index) && (error || leaf?.waitsOn.length === 0))
          .map(({ leaf, error }) => error ?? leaf.kind + ': ' + leaf.description),
      );
      const isThere = (own, index) => own.length === wanted[index].length && own.every((text, at) => wanted[index][at].test(text));
      passes = leaves.every(isThere) ? passes + 1 : 0;
      if (passes < 2 && Date.now() < giveUpAt) continue;
      fs.writeSync(1, JSON.stringify(leaves));
      process.exit();
    }`;
}
