import { isUnknown } from '../format/positions.js';
import { formatCount, formatNumber } from '../format/quantities.js';
import type { StackData } from '../model/dump.js';
import type { WaitGraph } from '../model/wait-graph.js';

/** The graph's notes. The share that sampled mode has captured is of all work, so its note goes on to the tasks at hand. */
export function notesOf({ notes, samplingNote }: WaitGraph, stacks: readonly StackData[]): string[] {
  return notes.map((note) => (note === samplingNote ? note + aboutTasks(stacks) : note));
}

function aboutTasks(stacks: readonly StackData[]): string {
  const tasks = stacks.filter(({ frames }) => frames.length > 0);
  if (tasks.length === 0) return '';
  const blind = tasks.filter(({ frames }) => frames.some(isUnknown)).length;
  if (blind === 0) return ' Every task here has its lines.';
  const share = `${formatNumber(blind)} of the ${formatCount(tasks.length, 'task')} here`;
  return ` Frames are unknown in ${share}, and joined by the order of events; deep shows their lines.`;
}
