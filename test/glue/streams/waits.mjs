import { expect } from 'vitest';
import { read } from '../owners/read.mjs';

export const SETUP = `import { PassThrough, Readable, Transform, Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { text } from 'node:stream/consumers';
const big = () => keep(Readable.from(Array.from({ length: 100 }, () => Buffer.alloc(100_000))));
const sink = () => new Writable({ write: (chunk, encoding, done) => done() });
`;

/** A program in which each of the bodies is a task of its own, labelled with its key. `kept` keeps them from being lost. */
export function programOf(waits) {
  const tasks = Object.entries(waits).map(
    ([label, body]) => `(async () => { ${body.replace(/\n\s*/g, ' ')} })(); // ${label}`,
  );
  return SETUP + tasks.join('\n');
}

/** Runs the waits in one program. `why(label)` is the kind of that task's finding, and all but its route. */
export async function readWaits(waits, { setup = '', ...settings } = {}) {
  const dump = await read(`${setup}\n${programOf(waits)}`, { ending: 'setTimeout(finish, 200);', ...settings });
  expect(dump.stacks.flatMap(({ error }) => error ?? [])).toEqual([]);
  const why = (label) => summaryOf(dump.finding(label));
  return { ...dump, why, all: () => Object.fromEntries(Object.keys(waits).map((label) => [label, why(label)])) };
}

export function summaryOf(finding) {
  return finding && `${finding.kind}: ${finding.message.replace(/^[^]*? waits? for /, '').replace('\n', ' ')}`;
}
