// Replaces the declarations of each built entry point with a file that imports none of ours, so the package needs no other.
import { extractEach } from './extract.mjs';

const results = extractEach((_, path) => ({ dtsRollup: { enabled: true, untrimmedFilePath: path } }));
if (!results.every(({ succeeded }) => succeeded)) process.exitCode = 1;
