import type { Dump, FrameData } from '../../model/dump.js';

/** Package managers, which are often installed outside any `node_modules`. */
const LAUNCHER = /(^|[\\/])(npm|npx|pnpm|pnpx|yarn|corepack)(-cli|-[\d.]+)?(\.[cm]?js)?$/;
const PACKAGE = /[\\/](node_modules|\.yarn|corepack)[\\/]/;

/**
 * The dumps that have something to say. A wrapper such as npm, which only waits for another process,
 * is left out, unless it is all there is to explain why the program has not ended.
 */
export function relevant(dumps: readonly Dump[]): Dump[] {
  const telling = dumps.filter((dump) => dump.stacks.length + dump.findings.length > 0 || isUnanswered(dump));
  const own = telling.filter((dump) => !isBystander(dump));
  return own.length > 0 ? own : telling.filter(({ process }) => process.reason !== 'exit');
}

function isUnanswered({ notes = [] }: Dump): boolean {
  return notes.some((note) => note.includes('tasks are unknown') || note.includes('could not take its dump'));
}

function isBystander({ process: { script = '', reason }, stacks, findings }: Dump): boolean {
  if (findings.some(({ kind }) => kind !== 'keeps-alive')) return false;
  const frames = stacks.flatMap((stack) => [...stack.frames, ...stack.origin, ...(stack.leaf?.origin ?? [])]);
  const isTool = LAUNCHER.test(script) || !frames.some(isUsers);
  return isTool && (reason === 'exit' || stacks.some(({ leaf }) => leaf?.kind === 'process'));
}

function isUsers({ hidden, file }: FrameData): boolean {
  return !hidden && file !== null && !PACKAGE.test(file);
}
