// The entry point `taskscope/vitest`, for `setupFiles`. Vitest runs it anew before each test file.
// The rest is loaded by Node itself: once for each thread, and out of the reach of mocks, Vite and the vm pools.
const load = process.getBuiltinModule('node:module').createRequire(import.meta.url);
const { followFile } = load('./vitest/follow-file.js') as typeof import('./vitest/follow-file.js');

// A module that is imported here is the one that the tests see, in a vm pool too.
await followFile(globalThis, (url) => import(/* @vite-ignore */ url));
