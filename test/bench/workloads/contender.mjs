/** Each way of watching a process that the benchmarks compare. */
export const CONTENDERS = {
  nothing: () => {},
  imported: () => import('taskscope'),
  stopped: async () => (await import('taskscope')).track().stop(),
  sampled: async () => (await import('taskscope')).track({ mode: 'sampled' }),
  full: async () => (await import('taskscope')).track(),
  'why-is-node-running': () => import('why-is-node-running'),
  wtfnode: () => import('wtfnode'),
  trace: () => import('trace'),
};

/** The CPU time of all this process's threads, the collector's included. */
export function cpuMicroseconds() {
  const { user, system } = process.cpuUsage();
  return user + system;
}
