import { dirname } from 'node:path';
import { classesMadeFrom, isMadeFrom, type WrittenClass } from './classes.js';
import { Frame } from './frame.js';
import { getPrototypeChain } from './hierarchy.js';
import { type Place, placeOf } from './place.js';
import { innermostTwo } from './stack.js';

/** A caller's frame, and how close it is to the function that it called. */
export interface CallerContext extends Frame {
  /** Whether it is in the same package. Outside any package, whether it is in the same folder. */
  readonly internal: boolean;
  /** Whether it is in the same class, or in a subclass. */
  readonly protected: boolean;
}

// Each takes a walk of the heap to reach.
const verdicts = new WeakMap<WrittenClass, WeakMap<WrittenClass, boolean>>();

/**
 * The frame that called the function that asks, with how the two are related. Null when nothing called it.
 * @example if (!getContext()?.internal) throw new Error('This is not public');
 */
export function getContext(): CallerContext | null {
  const [own, call] = innermostTwo(getContext);
  if (!own || !call) return null;
  const asker = placeOf(own.site);
  const caller = placeOf(call.site);
  const home = homeOf(asker);
  return Object.assign(new Frame(caller, call.isAsync), {
    internal: home !== null && home === homeOf(caller),
    protected: isWithin(caller.writtenClass, asker.writtenClass),
  });
}

function homeOf({ module }: Place): string | null {
  if (!module || module.path.startsWith('node:')) return null;
  return module.packageRoot ?? dirname(module.path);
}

function isWithin(caller: WrittenClass | null, asker: WrittenClass | null): boolean {
  if (!caller || !asker) return false;
  if (caller.file === asker.file && caller.start === asker.start) return true;
  if (caller.heritage === 'none') return false;
  if (caller.heritage === 'varying') return inherits(caller, asker);
  const known = verdicts.get(caller) ?? new WeakMap<WrittenClass, boolean>();
  const verdict = known.get(asker) ?? inherits(caller, asker);
  verdicts.set(caller, known.set(asker, verdict));
  return verdict;
}

// A mixin makes several classes, and the frame doesn't say which one it is in.
function inherits(caller: WrittenClass, asker: WrittenClass): boolean {
  const chains = classesMadeFrom(caller).map((subclass) => getPrototypeChain(subclass));
  return chains.length > 0 && chains.every((chain) => chain.some((parent) => isMadeFrom(asker, parent)));
}
