import { originFrame } from '../format/positions.js';
import { significantFrames } from '../format/route.js';
import type { FrameData, StackData } from '../model/dump.js';
import { isUserFrame } from '../model/user-code.js';
import type { Waiting } from '../model/waiting.js';

export { andMore, routeOf, significantFrames } from '../format/route.js';

/** The frame that tells where a stack's leaf was made, or else where the stack waits. */
export function leafFrame({ leaf, frames }: StackData): FrameData | undefined {
  return originFrame(leaf?.origin ?? [], false) ?? significantFrames(frames).at(-1);
}

/** The same for tasks of one thread whose leaves are of one kind and were made at one place. */
export function causeKey({ stack, subject }: Waiting): string {
  const frame = leafFrame(stack);
  return `${stack.threadId}:${stack.leaf?.kind}:${frame ? `${frame.line}:${frame.column}:${frame.file}` : subject}`;
}

export function hasUserFrame({ stack }: Waiting): boolean {
  return stack.frames.some(isUserFrame);
}
