import type { Site } from '../model/site.js';
import { readDiskFile } from './files.js';
import { fits } from './fit.js';
import { noteChanged } from './notes.js';
import { processStart, type Script } from './script.js';
import type { Mapped } from './script-map.js';
import type { SourceText } from './text.js';

// A checkout or an install writes a script and its original in any order.
const SAME_BUILD_MS = 2000;

const believed = new WeakMap<Script, Map<string, SourceText>>();

/** The original text that `script` was compiled from, or null when what is on disk may be another. */
export function originalText(script: Script, position: Mapped, site?: Site): SourceText | null {
  const { file } = position;
  const disk = readDiskFile(file);
  const carried = script.map?.contentOf(file) ?? believed.get(script)?.get(file);
  const modifiedAt = disk?.stats.mtimeMs ?? 0;
  if (carried) {
    if (disk && modifiedAt > processStart() && disk.source.text !== carried.text) noteChanged(file);
    return carried;
  }
  if (!disk) return null;

  if (modifiedAt > Math.max(script.builtAt, processStart())) {
    noteChanged(file);
    return null;
  }
  // It may have been edited and not built again, or only touched.
  if (modifiedAt > script.builtAt + SAME_BUILD_MS)
    return fitsOriginal(script, disk.source, position, site) ? disk.source : null;
  believed.set(script, (believed.get(script) ?? new Map<string, SourceText>()).set(file, disk.source));
  return disk.source;
}

function fitsOriginal({ map }: Script, source: SourceText, { line, column }: Mapped, site?: Site): boolean {
  const start = site?.functionLine ? map?.originalOf(site.functionLine, site.functionColumn ?? 1) : null;
  // Compilers map the start of an exported function to `export`, which is not part of the function.
  const keyword = start && /^export (default )?/.exec(source.line(start.line)?.slice(start.column - 1) ?? '');
  const functionColumn = start ? start.column + (keyword?.[0].length ?? 0) : null;
  return fits(source, { line, column, functionLine: start?.line ?? null, functionColumn });
}
