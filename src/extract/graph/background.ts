import { realpathSync } from 'node:fs';
import type { FrameData } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';
import { reach } from '../../model/reach.js';
import { isShown, isUserFrame, packageInPath, packageNameOf } from '../../model/user-code.js';
import type { Draft } from './draft.js';
import { isIdleLoop, isIdleWatcher } from './idle-loops.js';

const MAY_NEVER_COME = /^(?:SIG[A-Z\d]+|abort|error)$/;

/**
 * The tasks whose end the program has no need of, so that it is no fault if they never end: those that a package runs
 * for itself, such as a logger's loop, loops on an unreferenced timer, a scheduler's watchers, and callbacks for an emergency. `script` is the
 * one that Node was given.
 */
export function backgroundAmong(drafts: readonly Draft[], script: string | undefined): Set<Draft> {
  const tool = packageOfScript(script);
  const isWanted = (draft: Draft): boolean => {
    const { name, frames, origin } = draft;
    const isProgram = (frame: FrameData | undefined): boolean =>
      frame !== undefined &&
      // A tool such as a test runner listens for what may never come.
      (isUserFrame(frame) || (tool !== undefined && packageNameOf(frame) === tool && !waitsForEvent(draft)));
    return (
      name !== null ||
      frames.some((frame) => isProgram(frame) || frame.topLevel || frame.file === null) ||
      isProgram(origin.findLast(isShown))
    );
  };
  // What a loop races against its timer is wanted no more than the loop.
  const idle = reach(new Set(drafts.filter(isIdleLoop)), ({ leaf }) => leaf?.needs ?? []);
  const wanted = reach(
    new Set(
      drafts.filter((draft) => isWanted(draft) && !isListener(draft) && !idle.has(draft) && !isIdleWatcher(draft)),
    ),
    ({ leaf }) => leaf?.waitsOn ?? [],
  );
  return new Set(drafts.filter((draft) => draft.chain && !wanted.has(draft)));
}

/** `once(process, 'SIGTERM').then(stop)` is a listener in the shape of a task. */
function isListener({ name, frames, leaf }: Draft): boolean {
  const isCallback = name === null && frames.every(({ kind, hidden }) => hidden || kind === 'then');
  return isCallback && leaf?.kind === 'event' && MAY_NEVER_COME.test(leaf.event ?? '');
}

function waitsForEvent({ leaf }: Draft): boolean {
  return leaf !== null && (leaf.kind === 'event' || leaf.origin.some(({ file }) => file === 'node:events'));
}

/** An installed tool is the program, though it lies in `node_modules`. Its command is a link. */
function packageOfScript(script: string | undefined): string | undefined {
  if (script === undefined) return undefined;
  return packageInPath(orElse(() => realpathSync(script), script))?.name;
}
