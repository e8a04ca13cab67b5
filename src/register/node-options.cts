/**
 * `NODE_OPTIONS` with the preload at `path` once, and first, so that the work of the user's own preloads is tracked.
 *
 * Next.js 15 writes the variable anew for its children, with one value for each option. It joins a repeated
 * `--require FILE` into one path, which no child can load. After `--require=FILE` it keeps only the later file.
 */
function withPreload(path: string, options = ''): string {
  const option = `--require="${path.replace(/["\\]/g, '\\$&')}"`;
  return [option, options.replaceAll(option, '').trim()].filter(Boolean).join(' ');
}

export = withPreload;
