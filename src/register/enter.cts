// What `taskscope run` preloads. It reaches every Node below the command, and must not break one that can't load us.
const threads = process.getBuiltinModule?.('node:worker_threads') as
  { readonly isMainThread: boolean; readonly isInternalThread?: boolean } | undefined;

const leaveOut = (cause: string): void => {
  if (threads?.isMainThread !== false)
    process.stderr.write(`taskscope: process ${process.pid} is not covered: ${cause}\n`);
};

try {
  // A wrapper such as Yarn puts its own preload before ours.
  const withPreload = require('./node-options.cjs') as typeof import('./node-options.cjs');
  if (process.env.NODE_OPTIONS?.includes(__filename))
    process.env.NODE_OPTIONS = withPreload(__filename, process.env.NODE_OPTIONS);
  if (!process.features.require_module)
    leaveOut(`its Node (${process.version}) can't require an ES module, which takes 20.19 or 22.12`);
  // The thread that runs a `--loader` is none of the program's, and on Node 22 it can't require an ES module.
  else if (!threads?.isInternalThread) require('../register.js');
} catch (error) {
  const { code, resource, message } = error as { code?: string; resource?: string; message: string };
  const advice = `it may not read ${resource}; give it --allow-fs-read for taskscope and its dependencies`;
  leaveOut(code === 'ERR_ACCESS_DENIED' ? advice : message);
}
