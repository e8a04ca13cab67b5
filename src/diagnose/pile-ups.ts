import { originFrame, placeLabel } from '../format/positions.js';
import type { Finding } from '../model/dump.js';
import type { Waiting } from '../model/waiting.js';

const WHY = {
  races:
    'A race leaves a reaction on each loser, and that keeps the result in memory until the loser settles. In a loop, use an AbortSignal, or a new promise at each turn.',
  promises:
    'They stay in memory for as long as they are kept. Look for a path, such as a time limit, that leaves one without removing it.',
};

/** One finding for each pile of reactions or promises. A cache or a backlog may be meant, so none is proved. */
export function pileUps(tasks: readonly Waiting[], folder: string | null): Finding[] {
  return tasks.flatMap(({ pile, stack: { id, leaf } }) => {
    if (!pile || !leaf) return [];
    const maker = originFrame(leaf.origin, false);
    const place = maker ? ` (${placeLabel(maker, folder)})` : '';
    return { kind: 'leak', message: `${leaf.description}${place}\n${WHY[pile]}`, stackIds: [id], proved: false };
  });
}
