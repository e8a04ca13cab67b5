import { createHook } from 'node:async_hooks';
import { promiseHooks } from 'node:v8';

/** Each way of watching a process that the benchmarks compare. */
export const CONTENDERS = {
  nothing: () => {},
  imported: () => import('taskscope'),
  stopped: async () => (await import('taskscope')).track().stop(),
  'empty-hooks': emptyHooks,
  sampled: async () => (await import('taskscope')).track({ mode: 'sampled' }),
  full: async () => (await import('taskscope')).track(),
  'why-is-node-running': () => import('why-is-node-running'),
  wtfnode: () => import('wtfnode'),
  trace: () => import('trace'),
};

/** The hooks that the tracker needs, doing nothing: the least that it could cost. */
function emptyHooks() {
  createHook({ init() {}, trackPromises: false }).enable();
  promiseHooks.createHook({ init() {}, before() {}, after() {}, settled() {} });
}

/** The CPU time of all this process's threads, the collector's included. */
export function cpuMicroseconds() {
  const { user, system } = process.cpuUsage();
  return user + system;
}
