// npm run layouts -- NODE...   Writes the table of layouts, with an entry for the V8 of each binary.
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { learnLayout } from './learn-layout.mjs';

const file = new URL('../../../src/heap/memory/layout/table.ts', import.meta.url).pathname;
const { LAYOUTS } = await import('../../../dist/heap/memory/layout/table.js');
const table = { ...LAYOUTS };
for (const node of process.argv.slice(2)) {
  const { version, learnt } = await learnLayout(node);
  table[version] = learnt;
  console.log(`${node} has V8 ${version}`);
}
const text = `// Written by "npm run layouts". Do not edit it by hand.
import type { Learnt } from './learnt.js';

/** By the version of V8. */
export const LAYOUTS: Readonly<Record<string, Learnt | undefined>> = ${JSON.stringify(table)};`;
writeFileSync(file, await format(text, { ...(await resolveConfig(file)), filepath: file }));
