import type { Glue } from './types.js';

export const DISPOSAL_HELPER = /^__(callDispose|disposeResources)\d*$/;
// By its text, since a bundle may be too long to parse, and `next` is a common name.
const CALLS_DISPOSER =
  /Promise\.resolve\((result)?\)\.then\(next\b|\br\.dispose\.call\(r\.value\)|\bit\[1\]\.call\(it\[2\]\)/;

/** Hides the helpers that tsc and esbuild add for `using`, so that a disposer follows its caller as it does natively. */
export const compiledUsingGlue: Glue = {
  name: 'compiled-using',
  elaborateFrame({ functionName, line, source }) {
    // Code that was compiled in memory has no line for what the compiler added.
    const isInner = functionName === 'next' && (line === null || CALLS_DISPOSER.test(source ?? ''));
    return isInner || DISPOSAL_HELPER.test(functionName ?? '') ? { hide: true } : undefined;
  },
};
