import type { Dump, FrameData } from './dump.js';

/** Whether the frame is printed, and has a known place. */
export function isShown({ hidden, file }: FrameData): boolean {
  return !hidden && file !== null;
}

/** Whether the frame is in the program itself, and not in Node or a package. */
export function isUserFrame({ hidden, file }: FrameData): boolean {
  return !hidden && file !== null && !file.startsWith('node:') && !/[\\/]node_modules[\\/]/.test(file);
}

/** Whether any call in the dump, or in an origin, is the program's own. */
export function hasUserCode({ stacks }: Dump): boolean {
  return stacks.some(({ frames, origin, leaf }) =>
    [frames, origin, leaf?.origin ?? []].some((list) => list.some(isUserFrame)),
  );
}
