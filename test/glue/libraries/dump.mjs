import { expect } from 'vitest';
import { evaluate, lineOf } from '../../support/program.mjs';

// `forever()` is a healthy wait, and `turns()` lets the work in hand go as far as it can.
const PRELUDE = `
import { snapshot, track } from 'taskscope';
const forever = () => new Promise((resolve) => setTimeout(resolve, 600_000));
const turns = async () => { for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate); };
track();`.replaceAll('\n', ' ');

const ENDING = `
await turns();
const taken = snapshot();
process.stdout.write(JSON.stringify({ ...taken.toJSON(), text: taken.format() }), () => process.exit());`;

/** Runs a module under the tracker, and returns its dump with ways to look stacks up by the labels of their lines. */
export async function dumpOf(source, options) {
  const dump = await evaluate(PRELUDE + source + ENDING, options);
  if (process.env.SHOW) console.log(dump.text);
  expect(dump.stacks.flatMap(({ error }) => error ?? [])).toEqual([]);
  const line = (label) => lineOf(source, label);
  const isAt = (label) => (frame) => frame.file?.endsWith('app.mjs') && frame.line === line(label);
  const allAt = (label) => dump.stacks.filter(({ frames }) => frames.some(isAt(label)));
  const at = (label) => {
    expect(allAt(label), dump.text).toHaveLength(1);
    return allAt(label)[0];
  };
  const deadlocks = dump.findings.filter(({ kind }) => kind === 'deadlock');
  return { ...dump, line, at, allAt, deadlocks };
}

/** The files of the frames that a reader sees. */
export const shownFiles = ({ stacks }) => [
  ...new Set(
    stacks.flatMap(({ frames }) =>
      frames.filter(({ hidden }) => !hidden).map(({ file }) => file.split(/[\\/]/).at(-1)),
    ),
  ),
];
