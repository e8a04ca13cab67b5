import { fileURLToPath } from 'node:url';

/** Source text that calls an export of one of our modules in another thread, which need not have loaded it. */
export function callExpression(module: URL, name: string, ...args: readonly unknown[]): string {
  const path = JSON.stringify(fileURLToPath(module));
  const loaded = `process.getBuiltinModule('node:module').createRequire(${path})(${path})`;
  return `${loaded}.${name}(...${JSON.stringify(args)})`;
}
