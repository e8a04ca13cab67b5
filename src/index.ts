export * from './api/extract.js';
export * from './api/glue.js';
export * from './report/handler.js';
export * from './report/threads.js';
export * from './report/watch.js';
export { Snapshot } from './extract/snapshot.js';
export { Stack, type Context, type Frame } from './extract/stack.js';
