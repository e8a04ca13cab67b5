// Measures the line coverage of src by the unit tests and the processes that they start. Arguments go to Vitest.
import { execa } from 'execa';

const run = execa({ stdio: 'inherit', preferLocal: true });

// Without the bundles, in which c8 would count the functions that esbuild drops as covered.
await run`tsc --sourceMap`;
await run`tsc -p src/format/page`;
const { exitCode } = await run({ reject: false })`c8 vitest run --project unit ${process.argv.slice(2)}`;
await run`npm run --silent build`;
process.exitCode = exitCode ?? 1;
