// Usage: node run-together.mjs tracked|untracked FILE...
// Starts every program of random-program.mjs at once, and prints the tracker's dump and the heap reader's as JSON.
import { pathToFileURL } from 'node:url';
import { dumpOf } from '../../dist/api/dump-of.js';
import { readGraph } from '../../dist/api/graph.js';
import { track } from '../../dist/index.js';

const [mode, ...files] = process.argv.slice(2);
const programs = await Promise.all(files.map((file) => import(pathToFileURL(file).href)));
const resolvers = [];
let turns = 0;

const dump = (deep) => dumpOf(readGraph({ reason: 'request', deep }), { reason: 'request' });

function start() {
  const tracker = mode === 'tracked' ? track() : undefined;
  for (const program of programs) {
    program.start({
      log: () => {},
      turn: () => new Promise((resolve) => setImmediate(resolve, turns++)),
      tick: () => new Promise((resolve) => process.nextTick(resolve)),
      gate: () => new Promise((resolve) => resolvers.push(resolve)),
    });
  }
  setImmediate(finishWhenQuiet, -1, tracker);
}

function finishWhenQuiet(seen, tracker) {
  if (seen !== turns) return void setImmediate(finishWhenQuiet, turns, tracker);
  const [tracked, merged] = tracker ? [dump(false), dump(true)] : [];
  tracker?.stop();
  console.log(JSON.stringify({ tracked, merged, heap: dump(true), gates: resolvers.length }));
}

setImmediate(start);
