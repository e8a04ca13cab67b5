// Prints the time to read a heap that has that many tasks in a pool's queue, and the time to find their cause.
import { dumpOf } from '../../../dist/api/dump-of.js';
import { lastOwnerGlue, ownerGlue } from '../../../dist/glue/owners/index.js';
import { Ends } from '../../../dist/heap/ends.js';
import { readOwnGraph } from '../../../dist/heap/own-graph.js';
import { reachableIn } from '../../../dist/heap/reachable.js';
import { readOwnHeap } from '../../../dist/heap/read-file.js';
import { scanHeap } from '../../../dist/heap/scan.js';
import { createPool } from 'generic-pool';

const count = Number(process.argv[2]);
const pool = (globalThis.pool = createPool({ create: async () => ({}), destroy: async () => {} }, { max: 10 }));
async function query() {
  await pool.acquire();
}
async function handle() {
  await query();
}
for (let index = 0; index < count + 10; index++) void handle();

const spent = { holds: 0, words: 0, marking: 0, graph: 0 };
function timed(name, action) {
  const start = performance.now();
  const result = action();
  spent[name] += performance.now() - start;
  return result;
}
function watch(object, key, name) {
  const original = object[key];
  object[key] = function (...args) {
    return timed(name, () => original.apply(this, args));
  };
}
watch(Ends.prototype, 'holds', 'holds');
watch(ownerGlue, 'describeLeaf', 'words');
watch(ownerGlue, 'findCause', 'words');
watch(lastOwnerGlue, 'describeLeaf', 'words');

setImmediate(() => {
  const graph = timed('graph', () => readOwnGraph({}));
  const [leak] = dumpOf(graph, { reason: 'request' }).findings;
  if (leak?.kind !== 'leak' || leak.stackIds.length !== count)
    throw new Error(`Expected a leak, but got ${leak?.message}`);
  const scan = scanHeap(readOwnHeap());
  timed('marking', () => reachableIn(scan));
  const causesMs = spent.holds + spent.marking + spent.words;
  console.log(JSON.stringify({ readMs: spent.graph - spent.holds - spent.marking, causesMs }));
  process.exit();
});
