import type { Glue } from '../types.js';
import { eventGlue } from './event.js';
import { fetchGlue } from './fetch.js';
import { fileGlue } from './file.js';
import { handMadeGlue } from './hand-made.js';
import { handleGlue } from './handle.js';
import { promisifiedGlue } from './promisified.js';
import { readlineGlue } from './readline.js';
import { streamGlue } from './stream.js';
import { timerGlue } from './timer.js';
import { webStreamGlue } from './web-stream.js';

/** The glue for Node's own waits. The first that knows a wait describes it. */
export const runtimeGlue: readonly Glue[] = [
  handleGlue,
  timerGlue,
  fetchGlue,
  readlineGlue,
  eventGlue,
  streamGlue,
  webStreamGlue,
  fileGlue,
  promisifiedGlue,
  handMadeGlue,
];
