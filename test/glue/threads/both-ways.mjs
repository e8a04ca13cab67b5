import { startTarget } from '../../attach/target.mjs';
import { dumpsIn, startRun } from '../../run/start-run.mjs';
import { lineOf } from '../../support/program.mjs';

/** The two ways to the dump of a program that hangs. It prints `ready` once it does. */
export const WAYS = {
  async run(source, files, env) {
    const run = startRun(['--format', 'json', 'main.mjs'], { ...files, 'main.mjs': source }, { env });
    await run.printed(/ready/);
    run.child.kill('SIGINT');
    return viewOf(dumpsIn((await run.ended).stderr)[0], source);
  },
  async attach(source, files, env) {
    const target = await startTarget(`await import('./main.mjs');`, { files: { ...files, 'main.mjs': source }, env });
    return viewOf(JSON.parse((await target.attach('--format', 'json')).stdout), source);
  },
};

export function viewOf(dump, source) {
  const stackOf = (name) => dump.stacks.find(({ frames }) => frames.some((frame) => frame.functionName === name));
  return {
    ...dump,
    stackOf,
    /** The finding whose cause is the task that runs this function. */
    findingOf: (name) =>
      dump.findings.find(({ kind, stackIds }) => kind !== 'keeps-alive' && stackIds[0] === stackOf(name).id),
    handles: dump.stacks.filter(({ frames }) => frames.length === 0).map(({ leaf }) => leaf),
    placeOf: (label) => `main.mjs:${lineOf(source, label)}`,
  };
}

/** The files of a package. */
export const packageOf = (name, code) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.2.3' }),
  [`node_modules/${name}/index.js`]: code,
});
