/** The `period` frames from `start`, which occur `times` in a row. A frame that does not repeat is a run of one. */
export interface Run {
  readonly start: number;
  readonly period: number;
  readonly times: number;
}

/** The shape of a frame that was not captured. Any number of those in a row are one run, and no recursion. */
export const UNKNOWN_SHAPE = -1;

const LONGEST_PERIOD = 32;
const FEWEST_TIMES = 3;

/** Splits a stack into runs. Alike frames have the same number in `shapes`. */
export function runsOf(shapes: readonly number[]): Run[] {
  const runs: Run[] = [];
  for (let start = 0; start < shapes.length;) {
    const run = shapes[start] === UNKNOWN_SHAPE ? unknownRunAt(shapes, start) : longestRunAt(shapes, start);
    runs.push(run);
    start += run.period * run.times;
  }
  return runs;
}

function unknownRunAt(shapes: readonly number[], start: number): Run {
  let times = 1;
  while (shapes[start + times] === UNKNOWN_SHAPE) times++;
  return { start, period: 1, times };
}

function longestRunAt(shapes: readonly number[], start: number): Run {
  let best: Run = { start, period: 1, times: 1 };
  for (let period = 1; period <= LONGEST_PERIOD && start + period * FEWEST_TIMES <= shapes.length; period++) {
    let end = start + period;
    while (end < shapes.length && shapes[end] === shapes[end - period]) end++;
    const times = Math.floor((end - start) / period);
    if (times >= FEWEST_TIMES && times * period > best.times * best.period) best = { start, period, times };
  }
  return best;
}
