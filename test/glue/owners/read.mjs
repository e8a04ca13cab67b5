import { deepDump } from '../../heap/deep.mjs';

const SETUP = `import { EventEmitter, once } from 'node:events';
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const never = () => sleep(1e6);
`;

/** The deep dump of a program, with the leaf and the finding for the task at each label. */
export async function read(body, settings) {
  const dump = await deepDump(SETUP + body, { ending: 'setTimeout(finish, 50);', ...settings });
  const lastOf = (stack, seen = new Set()) => {
    const [only, ...others] = dump.below(stack);
    const isRelay = stack.leaf.kind === 'promise' && only && others.length === 0 && !seen.has(only);
    return isRelay ? lastOf(only, seen.add(stack)) : stack;
  };
  return {
    ...dump,
    leaf: (label) => lastOf(dump.at(label)).leaf,
    finding: (label) => dump.findings.find(({ stackIds }) => stackIds.includes(dump.at(label).id)),
  };
}
