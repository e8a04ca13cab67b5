import { statSync } from 'node:fs';
import { graphOfHeap } from '../heap/graph.js';
import { COLLECTED_NOTE } from '../heap/notes.js';
import { readHeapFile } from '../heap/read-file.js';
import { scanHeap } from '../heap/scan.js';
import type { Dump } from '../model/dump.js';
import type { SnapshotOptions } from '../model/options.js';
import { locateForProcess } from '../source/script.js';
import { dumpOf } from './dump-of.js';

const FILE_NOTE =
  'A heap snapshot gives the line where each function starts, not the line where it waits, and leaves out generators ' +
  'that are at a yield. For those, use "taskscope attach" on the running process.';
const LOCALS_NOTE = 'A heap snapshot does not name local variables. For those, use "taskscope attach --locals".';

/** The tasks in a `.heapsnapshot` file. Throws an error that names the cause when the file can't be read. */
export function dumpOfHeapSnapshot(path: string, { locals, all }: SnapshotOptions = {}): Dump {
  const scan = scanHeap(readHeapFile(path));
  const { mtime } = statSync(path);
  locateForProcess({ startedAt: mtime.getTime() });
  const notes = [FILE_NOTE, ...(locals ? [LOCALS_NOTE] : []), COLLECTED_NOTE];
  // The file says nothing of its process, but the name that Node gives it does.
  const [, pid = 0, threadId = 0] = /Heap\.\d{8}\.\d{6}\.(\d+)\.(\d+)\.\d+\.heapsnapshot$/.exec(path) ?? [];
  const info = { pid: Number(pid), threadId: Number(threadId), node: 'unknown', takenAt: mtime.toISOString() };
  const graph = { ...graphOfHeap(scan, { locals }), notes };
  return dumpOf(graph, { reason: 'file', locals, all }, { ...info, reason: 'file', cwd: process.cwd() });
}
