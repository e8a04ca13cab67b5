// Usage: node run-programs.mjs untracked|full|sampled|cut|spent|shed FILE...
// Starts each program of random-program.mjs in turn, and prints the events and the dump of each as JSON.
import { pathToFileURL } from 'node:url';
import { snapshot, track } from '../../dist/index.js';
import { activeTracker } from '../../dist/track/active.js';

const [mode, ...files] = process.argv.slice(2);
const programs = await Promise.all(files.map((file) => import(pathToFileURL(file).href)));
const SPENT = { mode: 'sampled', budget: 1e-9 };
const options = { full: {}, cut: {}, sampled: { mode: 'sampled' }, spent: SPENT, shed: SPENT }[mode];
const results = [];
const resolvers = [];

// Callbacks drive this, so that it adds no task of its own to the dumps.
function runNext() {
  const program = programs.shift();
  if (!program) return console.log(JSON.stringify(results));
  const tracker = options && track(options);
  // A busy program fills the journal in the middle of anything.
  if (mode === 'cut') activeTracker().recorder.journal.batchSize = 1 + (programs.length % 7);
  if (mode === 'shed') activeTracker().recorder.journal.shedSize = 1;
  if (options !== SPENT) return start(program, tracker);
  for (let count = 0; count < 100; count++) void Promise.resolve();
  setImmediate(start, program, tracker);
}

function start(program, tracker) {
  const events = [];
  let turns = 0;
  program.start({
    log: (event) => events.push(event),
    turn: () => new Promise((resolve) => setImmediate(resolve, turns++)),
    tick: () => new Promise((resolve) => process.nextTick(resolve)),
    gate: () => new Promise((resolve) => resolvers.push(resolve)),
  });
  const finishWhenQuiet = (seen) => {
    if (seen !== turns) return void setImmediate(finishWhenQuiet, turns);
    results.push({ events, dump: tracker && snapshot() });
    tracker?.stop();
    setImmediate(runNext);
  };
  setImmediate(finishWhenQuiet, -1);
}
setImmediate(runNext);
