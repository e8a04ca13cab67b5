import { readFileSync, type Stats, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { heapRoom } from '../engine/heap-size.js';
import { BoundedCache } from './bounded-cache.js';
import { SourceText } from './text.js';

/** A larger source file or source map is not read. */
export const MAX_FILE_BYTES = 64 * 2 ** 20;
/** For the text, and for what is decoded from a source map. */
const HEAP_BYTES_PER_BYTE = 16;
// Keeps the number of entries bounded when the files are tiny.
const ENTRY_WEIGHT = 4096;
// Two writes within one tick of the file system's clock leave the same times.
const CLOCK_TICK_MS = 20;

/** A file as it is on disk now. */
export interface DiskFile {
  readonly source: SourceText;
  readonly stats: Stats;
}

const files = new BoundedCache<string, DiskFile & { readonly readAt: number }>(MAX_FILE_BYTES / 2);

let root = '';

/** Says where the files of the process that owns the sites are found, when it has a file system of its own. */
export function setRoot(folder: string): void {
  root = folder;
}

/** The way for us to a path that the owner of the sites has. */
export function onDisk(path: string): string {
  return isAbsolute(path) ? root + path : path;
}

/** The `source` is the same object until the text changes. Null for what is missing, unreadable, too large or no plain file. */
export function readDiskFile(path: string): DiskFile | null {
  try {
    const stats = statSync(onDisk(path), { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size > MAX_FILE_BYTES) return null;
    const known = files.get(path);
    if (known && isSameVersion(known.stats, stats) && known.readAt > stats.ctimeMs + CLOCK_TICK_MS) return known;
    if (stats.size * HEAP_BYTES_PER_BYTE > heapRoom()) return null;
    const readAt = Date.now();
    const read = new SourceText(path, decode(readFileSync(onDisk(path))));
    const isSame = known?.source.text === read.text && known.source.hadByteOrderMark === read.hadByteOrderMark;
    return files.set(path, { source: isSame ? known.source : read, stats, readAt }, stats.size + ENTRY_WEIGHT);
  } catch {
    return null;
  }
}

/** The path behind a script's name. Any other URL loses its credentials, query and data, which may be secret. */
export function fileOfScript(script: string): string {
  if (script.startsWith('data:')) return /^data:[^,;]*/.exec(script)?.[0] ?? 'data:';
  if (script.startsWith('file:')) {
    try {
      return fileURLToPath(script);
    } catch {
      // A URL with a host is no path here.
    }
  }
  if (/^[a-z][\w+.-]+:\/\//i.test(script)) return script.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//');
  // Loaders add a query to a path too, but a question mark may also be part of a file's name.
  const bare = script.replace(/(?<=\.\w+)\?[^/\\]*$/, '');
  return bare === script || readDiskFile(script) ? script : bare;
}

// tsc compiles UTF-16 too, which is what some Windows editors save.
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le');
  return bytes[0] === 0xfe && bytes[1] === 0xff ? bytes.swap16().toString('utf16le') : bytes.toString();
}

function isSameVersion(a: Stats, b: Stats): boolean {
  return a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs && a.size === b.size && a.ino === b.ino;
}
