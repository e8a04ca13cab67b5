import type { FrameData } from '../../model/dump.js';
import { isCall, isMember, lastNameOf } from '../../source/nodes.js';
import { runtimeCallOf } from '../runtime/runtime-call.js';
import { codeAt } from '../runtime/syntax/code.js';
import type { Glue } from '../types.js';

export const ATOMICS = 'atomics';

/** V8 itself holds the promise of `Atomics.waitAsync`, so only the call that made it tells what it is. */
export const atomicsGlue: Glue = {
  name: 'atomics',
  describeLeaf(wait) {
    const { callers, inside } = runtimeCallOf(wait);
    if (inside.some(({ file }) => file !== null) || atomicsCallAt(callers)?.name !== 'waitAsync') return undefined;
    return { kind: ATOMICS, description: 'Atomics.waitAsync, for a call of Atomics.notify', resources: [] };
  },
};

/** The method of `Atomics` that the last of the frames calls. */
export function atomicsCallAt(frames: readonly FrameData[]): { name: string; hasTimeLimit: boolean } | undefined {
  const found = codeAt(frames)?.node;
  // `await Atomics.waitAsync(…).value`
  const call = isMember(found) ? found.object : found;
  if (!isCall(call) || !isMember(call.callee) || lastNameOf(call.callee.object) !== 'Atomics') return undefined;
  return { name: lastNameOf(call), hasTimeLimit: call.arguments.length > 3 };
}
