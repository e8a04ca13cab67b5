import { collectYoung } from '../../engine/collect-garbage.js';
import { entriesOf } from '../../engine/weak-entries.js';
import type { Take } from '../../model/take.js';
import type { WaitGraph } from '../../model/wait-graph.js';
import { NodeProcess } from './node-process.js';
import { numberedGraphOf, Numbering } from './numbering.js';
import { ProcessMemory } from './process/process-memory.js';
import { readHeap, toEnd } from './reading.js';
import { UnreadableError } from './unreadable.js';

/**
 * The graph of this thread's heap, from its own memory. That takes a tenth of a snapshot's time and room, and collects
 * nothing. Throws where the memory can't be read.
 */
export function readOwnMemory(tracked: WaitGraph, all: boolean | undefined): WaitGraph {
  const numbering = new Numbering();
  const known = [...tracked.nodes, ...tracked.resources];
  // In functions of their own, so that no object is left in this frame, where it would seem to be in use.
  known.forEach(({ object }) => object && numbering.of(object));
  const takes = takesByNumber(tracked, numbering);
  // What has survived two collections is old, and no longer moves at each of those that our own work causes.
  collectYoung();
  collectYoung();
  const memory = new ProcessMemory('self');
  try {
    const owner = new NodeProcess(process.pid, memory);
    const thread = owner.threadsWith([numbering.serial]).get(numbering.serial);
    const reading = thread && toEnd(readHeap(owner, thread, { all, isOwn: true }));
    if (reading?.taken.state !== 'still') throw new UnreadableError('its memory did not stand still');
    const objects = new Map(known.flatMap(({ object }) => (object ? [[numbering.of(object), object]] : [])));
    return numberedGraphOf(reading, { objects, takes: () => takes });
  } finally {
    memory.close();
  }
}

/** Who took each of the objects that promises have handed out. */
export function takesByNumber({ handouts }: WaitGraph, numbering: Numbering): Map<number, readonly Take[]> {
  const all = handouts?.(entriesOf) ?? [];
  return new Map(all.flatMap(({ object, takes }) => (object ? [[numbering.of(object), takes]] : [])));
}
