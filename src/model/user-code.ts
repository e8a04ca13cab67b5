import type { Dump, FrameData } from './dump.js';

const IN_PACKAGE = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/s;

/** Whether the frame is printed, and has a known place. */
export function isShown({ hidden, file }: FrameData): boolean {
  return !hidden && file !== null;
}

/** Whether the frame is in the program itself, and not in Node or a package. */
export function isUserFrame(frame: FrameData): boolean {
  return isShown(frame) && !frame.file!.startsWith('node:') && packageNameOf(frame) === undefined;
}

/** The package whose code the frame is. A frame that was saved without that has only its path to go by. */
export function packageNameOf(frame: Pick<FrameData, 'file' | 'package'>): string | undefined {
  if (frame.package !== undefined) return frame.package ?? undefined;
  return frame.file === null ? undefined : packageInPath(frame.file)?.name;
}

/** The innermost package that a path leads through. */
export function packageInPath(file: string): { readonly name: string; readonly folder: string } | undefined {
  const [folder, name] = IN_PACKAGE.exec(file) ?? [];
  return folder && name ? { name: name.replace('\\', '/'), folder } : undefined;
}

/** Whether any call in the dump, or in an origin, is the program's own. */
export function hasUserCode({ stacks }: Dump): boolean {
  return stacks.some(({ frames, origin, leaf }) =>
    [frames, origin, leaf?.origin ?? []].some((list) => list.some(isUserFrame)),
  );
}
