import { isView } from '../../model/partial-value.js';
import type { Take } from '../../model/take.js';
import type { SentGraph } from '../../model/thread-dump.js';
import type { WaitGraph } from '../../model/wait-graph.js';
import { mergeGraphs } from '../merge.js';
import { numberedGraphOf, Numbering } from './numbering.js';
import { takesByNumber } from './own-graph.js';
import type { Reading } from './reading.js';

interface Whole {
  readonly graph: WaitGraph;
  readonly takes: readonly (readonly [number, readonly Take[]])[];
}

/**
 * The tracker's graph as JSON can carry it, for an asker that reads this thread's memory from outside. The graph has
 * rings and chains of any length, so its parts are listed flat, and refer to each other by their places in the list.
 */
export function sendGraph(graph: WaitGraph, blockedAt: SentGraph['blockedAt']): SentGraph {
  const numbering = new Numbering();
  const whole: Whole = { graph, takes: [...takesByNumber(graph, numbering)] };
  const places = new Map<object, number>([[whole, 0]]);
  const encode = (value: unknown, isProgram: boolean): unknown => {
    if (typeof value !== 'object' && typeof value !== 'function') return value;
    if (value === null) return null;
    if (isProgram) return { number: numbering.of(value) };
    if (typeof value === 'function' || isView(value)) return undefined;
    if (Array.isArray(value) && !value.some((each) => Object(each) === each)) return value;
    if (!places.has(value)) places.set(value, places.size);
    return { place: places.get(value) };
  };
  // Only under these two keys does a graph have the program's own objects.
  const encodeMember = (key: string, value: unknown): unknown =>
    key === 'objects' && Array.isArray(value)
      ? value.map((each) => encode(each, true))
      : encode(value, key === 'object');
  const parts: SentGraph['parts'][number][] = [];
  for (const part of places.keys()) {
    if (Array.isArray(part)) parts.push(part.map((each) => encode(each, false)).filter((each) => each !== undefined));
    else parts.push(Object.fromEntries(keysOf(part).map((key) => [key, encodeMember(key, Reflect.get(part, key))])));
  }
  return { serial: numbering.serial, parts, blockedAt };
}

/** The tracker's graph with what a reading of its thread adds. A blank object stands in for each of the program's. */
export function joinedGraphOf({ parts }: SentGraph, reading: Reading): WaitGraph {
  const objects = new Map<number, object>();
  const made = parts.map((part) => (Array.isArray(part) ? [] : {}));
  const decode = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(decode);
    const { place, number = -1 } = value as { place?: number; number?: number };
    if (place !== undefined) return made[place];
    if (!objects.has(number)) objects.set(number, Object.create(null) as object);
    return objects.get(number);
  };
  for (const [place, part] of parts.entries()) {
    Object.assign(made[place]!, Object.fromEntries(Object.entries(part).map(([key, value]) => [key, decode(value)])));
  }
  const { graph, takes } = made[0] as Whole;
  const heap = numberedGraphOf(reading, { objects, takes: () => new Map(takes) });
  // A handle that has closed since the tracker listed it is not in the heap, and nothing could be said of it.
  const resources = graph.resources.filter(({ object }) => object && heap.viewOf?.(object));
  return { ...mergeGraphs({ ...graph, resources }, heap), objects: heap.objects };
}

/** The task of a request works out its name and labels when they are asked for. */
function keysOf(part: object): string[] {
  return [...new Set([...Object.keys(part), ...('rootId' in part ? ['name', 'labels'] : [])])];
}
