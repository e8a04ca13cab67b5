import { rootsOf } from '../format/roots.js';
import type { Dump, StackData } from '../model/dump.js';

/**
 * Joins the dumps of one process's threads into one. The thread with the lowest id is the dump's own, and its stacks
 * keep their ids. A leaf that waits on another thread gets that thread's root stacks as its `waitsOn`.
 */
export function nestThreads(dumps: readonly Dump[]): Dump {
  const [own, ...others] = dumps.toSorted((a, b) => a.process.threadId - b.process.threadId);
  if (!own) throw new RangeError('Expected the dump of at least one thread, got none');
  if (others.length === 0) return own;

  let lastId = highestId(own);
  const workers = others.map((dump) => {
    const moved = moveIds(dump, lastId);
    lastId = Math.max(lastId, highestId(moved));
    return moved;
  });
  const rootIds = new Map(workers.map((dump) => [dump.process.threadId, rootsOf(dump.stacks).map(({ id }) => id)]));
  const threads = [own, ...workers];
  const notes = [...new Set(threads.flatMap((dump) => dump.notes ?? []))];
  const unreadThreads = threads.flatMap((dump) => dump.unreadThreads ?? []);
  return {
    ...own,
    ...(unreadThreads.length > 0 && { unreadThreads }),
    stacks: threads.flatMap((dump) => dump.stacks.map((stack) => hangThread(stack, dump.process.threadId, rootIds))),
    findings: threads.flatMap((dump) => dump.findings),
    ...(notes.length > 0 && { notes }),
  };
}

function highestId(dump: Dump): number {
  return dump.stacks.reduce((highest, { id }) => Math.max(highest, id), 0);
}

function moveIds(dump: Dump, after: number): Dump {
  const move = (id: number): number => id + after + 1;
  return {
    ...dump,
    stacks: dump.stacks.map((stack) => ({
      ...stack,
      id: move(stack.id),
      spawnedBy: stack.spawnedBy === null ? null : move(stack.spawnedBy),
      leaf: stack.leaf && { ...stack.leaf, waitsOn: stack.leaf.waitsOn.map(move) },
      threadId: stack.threadId ?? dump.process.threadId,
    })),
    findings: dump.findings.map((finding) => ({ ...finding, stackIds: finding.stackIds.map(move) })),
  };
}

function hangThread(stack: StackData, threadId: number, rootIds: ReadonlyMap<number, readonly number[]>): StackData {
  const { leaf } = stack;
  // Only downward: a worker that listens to its parent would close a ring that is no deadlock.
  if (leaf?.threadId === undefined || leaf.threadId <= threadId) return stack;
  const roots = rootIds.get(leaf.threadId) ?? [];
  return roots.length === 0 ? stack : { ...stack, leaf: { ...leaf, waitsOn: [...leaf.waitsOn, ...roots] } };
}
