/** The output formats. They are listed apart from `render`, so that checking a setting loads no formatter. */
export const FORMATS = ['tree', 'flat', 'json', 'html', 'pprof'] as const;
export type Format = (typeof FORMATS)[number];

/** The format that a file's name implies. */
export function formatOfFile(name: string): Format {
  if (/\.json$/i.test(name)) return 'json';
  if (/\.html?$/i.test(name)) return 'html';
  return /\.(pprof|pb\.gz)$/i.test(name) ? 'pprof' : 'tree';
}
