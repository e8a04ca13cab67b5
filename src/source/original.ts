import { packageInPath } from '../model/user-code.js';
import { readDiskFile } from './files.js';
import { noteFile } from './notes.js';
import { processStart, type Script } from './script.js';
import type { SourceText } from './text.js';

const believed = new WeakMap<Script, Map<string, SourceText>>();

/**
 * The original text that `script` was compiled from, or null when what is on disk may be another.
 * A file that is newer than the build is believed only where `isPlausible` says so.
 */
export function originalText(
  script: Script,
  file: string,
  isPlausible: (source: SourceText) => boolean,
): SourceText | null {
  const disk = readDiskFile(file);
  const carried = script.map?.contentOf(file) ?? believed.get(script)?.get(file);
  const modifiedAt = disk?.stats.mtimeMs ?? 0;
  if (carried) {
    if (disk && modifiedAt > processStart() && disk.source.text !== carried.text) noteFile(file, 'differs');
    return carried;
  }
  if (!disk) return null;

  if (modifiedAt > Math.max(script.builtAt, processStart())) {
    noteFile(file, 'newer');
    return null;
  }
  // It may have been edited and not built again, or only touched. An install writes files in any order.
  if (modifiedAt > script.builtAt && !packageInPath(file)) return isPlausible(disk.source) ? disk.source : null;
  believed.set(script, (believed.get(script) ?? new Map<string, SourceText>()).set(file, disk.source));
  return disk.source;
}
