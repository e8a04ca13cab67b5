// What `taskscope run` preloads. It reaches every Node below the command, and must not break one that can't load us.
const leaveOut = (cause: string): void => {
  if (process.getBuiltinModule?.('node:worker_threads').isMainThread === false) return;
  process.stderr.write(`taskscope: process ${process.pid} is not covered: ${cause}\n`);
};

try {
  if (process.features.require_module) require('../../register.js');
  else leaveOut(`its Node (${process.version}) can't require an ES module, which takes 20.19 or 22.12`);
} catch (error) {
  const { code, resource } = error as { code?: string; resource?: string };
  if (code !== 'ERR_ACCESS_DENIED') throw error;
  leaveOut(`it may not read ${resource}; give it --allow-fs-read for taskscope and its dependencies`);
}
