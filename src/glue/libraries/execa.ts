import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { Choice } from '../runtime/choice.js';
import { waitOn } from '../runtime/endpoints/endpoint.js';
import { endpointsOf } from '../runtime/endpoints/index.js';
import { handleGlue } from '../runtime/handle.js';
import { runtimeCallOf } from '../runtime/runtime-call.js';
import { timerGlue } from '../runtime/timer.js';
import type { Glue, Wait } from '../types.js';
import { inPackages } from './packages.js';

const isExecas = inPackages('execa', 'get-stream');

/** execa waits for a child through a dozen tasks of its own, which all come to the same. */
export const execa: Glue = {
  name: 'execa',
  elaborateFrame: (frame) => (isExecas(frame) ? { hide: true } : undefined),
  describeLeaf(wait) {
    // Its timers and its bare handles are left to the glue for Node.
    if (!isInExeca(wait) || handleGlue.describeLeaf?.(wait) || timerGlue.describeLeaf?.(wait)) return undefined;
    const child = childrenFor(wait.origin, wait).endpointFor(wait);
    return child && waitOn(child);
  },
};

const childrenFor = memo((made: readonly FrameData[], wait: Wait): Choice => {
  // A loop over a child's output is not the call that started it.
  const isLoop = made.some(({ functionName }) => functionName === 'iterateOnData');
  const caller = isLoop ? undefined : made.findLast(({ hidden }) => !hidden);
  const isOwn = (origin: readonly FrameData[]): boolean =>
    origin.some(isExecas) && (!caller || origin.includes(caller));
  const children = endpointsOf(wait).list.filter(
    ({ kind, role, resources }) => kind === 'process' && !role && resources.some(({ origin }) => isOwn(origin)),
  );
  return new Choice(children, children.length === wait.tasks.filter(({ leafOrigin }) => leafOrigin === made).length);
});

function isInExeca(wait: Wait): boolean {
  return isExecas(runtimeCallOf(wait).callers.at(-1));
}
