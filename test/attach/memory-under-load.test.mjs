import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dumpProcess } from '../../dist/attach/dump-process.js';
import { lineOf, startNode } from '../support/program.mjs';
import { READS_MEMORY } from './target.mjs';

const SERVER = join(import.meta.dirname, 'fixtures/busy-server.mjs');
const READS = Number(process.env.READS ?? 5);
const STUCK_TASKS = 200;

const source = readFileSync(SERVER, 'utf8');
const LABELS = ['first', 'second', 'load', 'save', 'stuck', 'queued'];
const labelOf = (line) => LABELS.find((label) => lineOf(source, label) === line);
/** Which await can wait on which. */
const POSSIBLE = new Set(['first load', 'second save', 'stuck queued']);

test.runIf(READS_MEMORY)(
  'reads of a server under load, with a small young generation and forced compaction, are never wrong',
  async () => {
    const flags = [
      '--expose-gc',
      '--max-semi-space-size=1',
      '--compact-on-every-full-gc',
      '--stress-compaction-random',
    ];
    const seed = process.env.SEED ?? '1';
    const server = startNode([...flags, `--random-seed=${seed}`, SERVER, String(STUCK_TASKS), seed]);
    await server.printed(/ready/);
    const options = { via: 'memory', signal: new AbortController().signal, report: () => {} };
    let [moving, partial] = [0, 0];
    for (let read = 0; read < READS; read++) {
      const { stacks, findings, notes } = await dumpProcess(server.child.pid, options);
      const chains = stacks.map(({ frames }) =>
        frames
          .filter(({ file, approximate }) => file === SERVER && !approximate)
          .map(({ line }) => labelOf(line) ?? line),
      );
      const pairs = chains.flatMap((chain) => chain.slice(1).map((label, index) => `${chain[index]} ${label}`));
      expect(pairs.filter((pair) => !POSSIBLE.has(pair))).toEqual([]);
      expect(findings).toEqual([]);
      expect(pairs.filter((pair) => pair === 'stuck queued')).toHaveLength(STUCK_TASKS);
      expect(stacks.filter(({ leaf }) => leaf?.description.includes('nothing can resolve'))).toEqual([]);
      moving += pairs.length - STUCK_TASKS;
      partial += Number(notes.some((note) => note.includes('partial')));
    }
    if (process.env.READS) console.log(`${READS} reads, ${partial} partial, ${moving} requests in flight`);
    server.child.stdin.end();
    expect(Number((await server.ended).stdout.split('\n').at(-2))).toBeGreaterThan(READS);
  },
  60_000 * READS,
);
