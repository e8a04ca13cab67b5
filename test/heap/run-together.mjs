// Usage: node run-together.mjs tracked|untracked|stay FILE...
// Starts every program of random-program.mjs at once, and prints the tracker's dump and the heap reader's as JSON.
// With `stay` it waits to be read from outside.
import { pathToFileURL } from 'node:url';
import { dumpOf } from '../../dist/api/dump-of.js';
import { mergeGraphs } from '../../dist/heap/merge.js';
import { readOwnGraph } from '../../dist/heap/own-graph.js';
import { track } from '../../dist/index.js';
import { activeTracker } from '../../dist/track/active.js';

const [mode, ...files] = process.argv.slice(2);
const programs = await Promise.all(files.map((file) => import(pathToFileURL(file).href)));
const resolvers = (globalThis.resolvers = []);
let turns = 0;

function start() {
  if (mode === 'tracked') track();
  for (const program of programs) {
    program.start({
      log: () => {},
      turn: () => new Promise((resolve) => setImmediate(resolve, turns++)),
      tick: () => new Promise((resolve) => process.nextTick(resolve)),
      gate: () => new Promise((resolve) => resolvers.push(resolve)),
    });
  }
  setImmediate(finishWhenQuiet, -1);
}

function finishWhenQuiet(seen) {
  if (seen !== turns) return void setImmediate(finishWhenQuiet, turns);
  if (mode === 'stay') return void process.stdout.write('ready', () => process.stdin.resume());
  const [tracked, heap] = [activeTracker()?.graph(), readOwnGraph({})];
  const dump = (graph) => graph && dumpOf(graph, { reason: 'request' });
  const apart = { tracked: dump(tracked), heap: dump(heap) };
  console.log(JSON.stringify({ ...apart, merged: tracked && dump(mergeGraphs(tracked, heap)) }));
}

setImmediate(start);
