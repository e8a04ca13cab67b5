import { threadId } from 'node:worker_threads';
import { exitNote } from '../diagnose/exit-note.js';
import { findingsOf } from '../diagnose/findings.js';
import { withoutBackground } from '../diagnose/without-background.js';
import { entryScript } from '../engine/entry-script.js';
import { Extraction } from '../extract/extraction.js';
import { waitingIn } from '../extract/graph/stacks.js';
import { clickableFolder } from '../format/positions.js';
import { RealDate } from '../host/timers.js';
import type { ProcessInfo } from '../model/dump.js';
import type { DumpRequest, Reason } from '../model/options.js';
import type { ThreadDump } from '../model/thread-dump.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { sourceNotes, unmappedNote } from '../source/notes.js';
import { notesOf } from './sampling-note.js';

export const HAS_ENDED: ReadonlySet<Reason> = new Set<Reason>(['drained', 'exit']);

/** The stacks and findings of a graph. Give `info` when the graph is not this thread's. */
export function dumpOf(
  graph: WaitGraph,
  request: DumpRequest,
  info: ProcessInfo = thisThread(request),
  extraction = new Extraction(request),
): ThreadDump {
  const folder = info.cwd ?? null;
  const found = waitingIn(graph, extraction, { ...request, folder, script: info.script });
  const findings = request.factsOnly ? [] : findingsOf(found, request.reason, folder, info.threadId);
  const tasks = HAS_ENDED.has(request.reason) && !request.all ? withoutBackground(found, findings) : found;
  const stacks = tasks.map(({ stack }) => stack);
  const files = new Set<string | null>();
  for (const { frames } of stacks) for (const { file } of frames) files.add(file);
  const notes = [
    ...notesOf(graph, stacks),
    ...sourceNotes(files),
    ...unmappedNote(stacks),
    ...(HAS_ENDED.has(request.reason) ? [] : new Set(extraction.notes)),
  ];
  if (request.reason === 'exit' && stacks.length > 0) notes.push(exitNote(found, folder));
  const facts = request.factsOnly && tasks.map(({ stack: _, ...rest }) => rest);
  return { version: 1, process: info, stacks, findings, ...(facts && { facts }), ...(notes.length > 0 && { notes }) };
}

/** Where, when and why this thread's dump is taken. */
export function thisThread({ reason }: DumpRequest): ProcessInfo {
  const script = entryScript();
  const cwd = clickableFolder(undefined);
  return {
    pid: process.pid,
    threadId,
    node: process.versions.node,
    takenAt: new RealDate().toISOString(),
    reason,
    ...(script && { script }),
    ...(cwd !== null && { cwd }),
  };
}
