import { ownFile } from '../engine/own-code.js';

const PRELOAD = ownFile('register/enter.cjs');
const OPTION = `--require="${PRELOAD.replace(/["\\]/g, '\\$&')}"`;

/**
 * `NODE_OPTIONS` with our preload once, and first, so that the work of the user's own preloads is tracked.
 *
 * Next.js 15 writes the variable anew for its children, with one value for each option. It joins a repeated
 * `--require FILE` into one path, which no child can load. After `--require=FILE` it keeps only the later file.
 */
export function withPreload(options = ''): string {
  return [OPTION, options.replaceAll(OPTION, '').trim()].filter(Boolean).join(' ');
}

/** Puts our preload first again, where a wrapper such as Yarn has put its own before it. */
export function keepPreloadFirst(): void {
  const options = process.env.NODE_OPTIONS;
  if (options?.includes(OPTION) && !options.startsWith(OPTION)) process.env.NODE_OPTIONS = withPreload(options);
}
