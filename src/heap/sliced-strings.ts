// A snapshot has no text for a slice of a string, and the path of a URL is nearly always one.
import type { Heap } from './heap.js';
import type { Answers, Questions } from './live/survey.js';
import { objectsWithFields } from './noted.js';
import { keyOf, primitiveOf } from './values/contents.js';

/** Incoming requests, sockets, servers, and what an undici pool keeps of a request that it has queued. */
const OTHERS = [['httpVersionMajor'], ['_hadError'], ['_pipeName'], ['origin', 'path']] as const;
/** A snapshot cuts any string here. */
const MAX_LENGTH = 1024;
const KEYS = new Set(
  'path @kPath url originalUrl baseUrl origin host _host hostname address socketPath _pipeName spawnfile _header'.split(
    ' ',
  ),
);

/** The fields that name a resource, and whose text only the thread has. */
export function missingTexts(heap: Heap, resources: Iterable<number>): Questions['texts'] {
  const nodes = new Set([...resources, ...OTHERS.flatMap((fields) => objectsWithFields(heap, fields))]);
  const isMissing = (edge: number): boolean =>
    heap.edgeType(edge) === 'property' && KEYS.has(keyOf(heap, edge)) && isCut(heap, heap.target(edge));
  return [...nodes].flatMap((node) => {
    const keys = heap
      .edges(node)
      .filter(isMissing)
      .map((edge) => keyOf(heap, edge));
    return keys.length > 0 ? [[heap.id(node), keys] as const] : [];
  });
}

function isCut(heap: Heap, node: number): boolean {
  if (!['other', 'string', 'concatenated string'].includes(heap.type(node))) return false;
  const reading = primitiveOf(heap, node);
  return reading.state !== 'present' || (typeof reading.value === 'string' && reading.value.length >= MAX_LENGTH);
}

/** For each node, an object that has the texts under the same keys as the program's own. */
export function standInsFor(heap: Heap, texts: Answers['texts']): Map<number, object> {
  const standIns = new Map<number, object>();
  if (Object.keys(texts).length === 0) return standIns;
  for (let node = 0; node < heap.nodeCount; node++) {
    const fields = texts[heap.id(node)];
    const entries = fields?.map(([key, text]) => [key.startsWith('@') ? Symbol(key.slice(1)) : key, text] as const);
    if (entries) standIns.set(node, Object.setPrototypeOf(Object.fromEntries(entries), null) as object);
  }
  return standIns;
}
