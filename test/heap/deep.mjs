import { evaluate, lineOf } from '../support/program.mjs';

/** What every program here starts with: `keep` holds a value, and `gate()` is a promise that could yet settle. */
export const PRELUDE = `import { snapshot, track, task, extract } from 'taskscope';
const keep = (value) => ((globalThis.kept ??= []).push(value), value);
const gate = () => new Promise((resolve) => (globalThis.gates ??= []).push(resolve));
`;

/** Runs a program until it is idle, and returns its deep dump with ways to look into it. */
export async function deepDump(body, { options = {}, ending = '', ...settings } = {}) {
  const source = `${PRELUDE}${body}
    ${ending || 'setImmediate(() => setImmediate(finish));'}
    function finish() {
      const text = JSON.stringify(snapshot({ deep: true, ...${JSON.stringify(options)} }));
      process.stdout.write(text, () => process.exit());
    }`;
  return viewOf(await evaluate(source, settings), source);
}

/** The dump, with `at(label)` for the stack that has a frame on that line, and `route(stack)` for its labels. */
export function viewOf(dump, source) {
  const lines = source.split('\n');
  const shown = ({ frames }) => frames.filter(({ hidden }) => !hidden);
  const all = (label) =>
    dump.stacks.filter((stack) => shown(stack).some((frame) => !frame.package && frame.line === lineOf(source, label)));
  const labelOf = ({ kind, line }) => `${kind} ${/\/\/ (\S+)$/.exec(lines[line - 1])?.[1] ?? line}`;
  return {
    ...dump,
    all,
    at: (label) => all(label)[0],
    route: (stack) => shown(stack).map(labelOf),
    below: (stack) => stack.leaf.waitsOn.map((id) => dump.stacks.find((each) => each.id === id)),
  };
}
