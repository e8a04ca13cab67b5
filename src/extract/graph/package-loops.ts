import { ringsOf } from '../../diagnose/rings.js';
import { formatCount, formatSome } from '../../format/quantities.js';
import { reach } from '../../model/reach.js';
import { isShown, isUserFrame, packageNameOf } from '../../model/user-code.js';
import type { Draft } from './draft.js';
import { repeats } from './idle-loops.js';

/**
 * The loops and paused generators that packages keep for themselves, such as a driver's monitor, and all that only
 * those wait on. A ring and the program's own calls are never among them.
 */
export function packageLoopsAmong(listed: ReadonlySet<Draft>, background: ReadonlySet<Draft>): Set<Draft> {
  const below = ({ leaf }: Draft): readonly Draft[] => leaf?.waitsOn ?? [];
  const awaited = new Set([...listed].flatMap(below));
  const tops = [...background].filter((draft) => !awaited.has(draft) && isPackageLoop(draft));
  const loops = reach(new Set(tops), below);
  const isNews = (draft: Draft): boolean => !loops.has(draft) || !background.has(draft) || draft.error !== null;
  if (loops.size === 0) return loops;
  for (const kept of reach(new Set([...[...listed].filter(isNews), ...ringsOf(loops, below).flat()]), below))
    loops.delete(kept);
  return loops;
}

/** Says that they are left out, since a consumer's loop can be the very thing that is stuck. */
export function packageLoopsNote(loops: ReadonlySet<Draft>): string {
  const packages = [...loops].flatMap(({ frames }) =>
    frames.filter(isShown).flatMap((frame) => packageNameOf(frame) ?? []),
  );
  return `--all lists ${formatCount(loops.size, 'more task')}, from loops and generators inside ${formatSome(packages)}.`;
}

function isPackageLoop({ frames }: Draft): boolean {
  const outermost = frames.find(isShown);
  return outermost !== undefined && !frames.some(isUserFrame) && (outermost.kind === 'yield' || repeats(outermost));
}
