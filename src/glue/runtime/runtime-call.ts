import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import type { Wait } from '../types.js';
import { codeAt } from './syntax/code.js';

/** The place where the program called into Node and got the promise. Alike waits share one. */
export interface RuntimeCall {
  /** The program's calls, outermost first. The last one is the call into Node, or the `await` of its result. */
  readonly callers: readonly FrameData[];
  /** Node's own calls from there, outermost first. None when the program made the promise by hand. */
  readonly inside: readonly FrameData[];
}

export function runtimeCallOf({ origin, task }: Pick<Wait, 'origin' | 'task'>): RuntimeCall {
  const runtimeCall = ofOrigin(origin);
  const waiter = runtimeCall.callers.length === 0 ? task.frames.findLast(isProgram) : undefined;
  // Node made the promise in a later job, as it does for every chunk but the first.
  return waiter ? ofWaiter(waiter)(origin, task.frames) : runtimeCall;
}

/** The outermost of Node's calls that is in one of these modules, and has one of these names. */
export function callInto({ inside }: RuntimeCall, module: RegExp, name?: RegExp): FrameData | undefined {
  return inside.find(({ file, functionName }) => module.test(file ?? '') && (name?.test(functionName ?? '') ?? true));
}

/** The program's call, or its `for await` loop, in the source. */
export const madeAt = memo(({ callers }: RuntimeCall) => codeAt(callers));

export const ofOrigin = memo((origin: readonly FrameData[]): RuntimeCall => {
  const end = origin.findLastIndex(isProgram) + 1;
  return { callers: origin.slice(0, end), inside: origin.slice(end) };
});

const ofWaiter = memo((waiter: FrameData) =>
  memo((origin: readonly FrameData[], frames: readonly FrameData[]): RuntimeCall => ({
    callers: [waiter],
    inside: [...ofOrigin(frames).inside, ...origin],
  })),
);

function isProgram({ file }: FrameData): boolean {
  return file !== null && !file.startsWith('node:');
}
