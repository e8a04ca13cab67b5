import type { FrameData, Position, ProcessInfo } from '../model/dump.js';
import { isUserFrame, packageNameOf } from '../model/user-code.js';
import { escapeText } from './escape.js';

/** `Class.method`, `name`, `<anonymous>`, `<top level>`, or `<unknown>` for a frame that was not captured. */
export function functionLabel(position: Position & Pick<FrameData, 'topLevel'>): string {
  if (isUnknown(position)) return '<unknown>';
  const { functionName, className, topLevel } = position;
  if (topLevel && !functionName) return '<top level>';
  const name = functionName || '<anonymous>';
  const qualified = className && name !== className && !name.startsWith(`${className}.`);
  return escapeText(qualified ? `${className}.${name}` : name, 120);
}

/** Whether nothing is known of the frame, as when sampled mode did not capture its task. */
export function isUnknown({ functionName, file }: Position): boolean {
  return !functionName && file === null;
}

/** `src/app.js:12`, or `dist/app.js:1:5012` in minified code. The path is relative when it is below `folder`. */
export function placeLabel(
  { file, line, column, minified }: Pick<Position, 'file' | 'line'> & Partial<Position>,
  folder: string | null,
): string | null {
  if (file === null) return null;
  const below = folder !== null && file.startsWith(folder) && /[\\/]/.test(file.charAt(folder.length));
  const numbers = line === null ? '' : minified && column ? `:${line}:${column}` : `:${line}`;
  return escapeText(below ? file.slice(folder.length + 1) : file, 1000) + numbers;
}

/** The folder that a terminal's paths may be relative to. From any other, they could not be clicked. */
export function clickableFolder(info: ProcessInfo | undefined): string | null {
  try {
    const current = process.cwd();
    return (info?.cwd ?? current) === current ? current : null;
  } catch {
    // The working folder was deleted.
    return null;
  }
}

/** The name of the package that the frame is in, fit to print. */
export function packageOf(frame: Pick<FrameData, 'file' | 'package'>): string | undefined {
  const name = packageNameOf(frame);
  return name && escapeText(name, 80);
}

/** `rxjs 7.8.2`. A finding gives the version, since many hangs in a package are bugs that a later one has fixed. */
export function releaseOf(frame: FrameData): string | undefined {
  const name = packageOf(frame);
  return name && frame.packageVersion ? `${name} ${escapeText(frame.packageVersion, 40)}` : name;
}

/** `made at app.js:4`, and then `by rxjs 7.8.2 (firstValueFrom)` if that line called a package to make it. */
export function madeLabel(origin: readonly FrameData[], frame: FrameData, folder: string | null): string {
  const callee = isUserFrame(frame) ? origin[origin.lastIndexOf(frame) + 1] : undefined;
  const maker = callee && !callee.hidden && releaseOf(callee);
  const by = maker ? ` by ${maker}${callee.functionName ? ` (${functionLabel(callee)})` : ''}` : '';
  return `made at ${placeLabel(frame, folder)}${by}`;
}

/** The one frame that stands for an origin: the innermost in the user's code, or else in a package. */
export function originFrame(origin: readonly FrameData[], showHidden: boolean): FrameData | undefined {
  return (
    origin.findLast(isUserFrame) ?? origin.findLast(({ hidden, file }) => file !== null && (showHidden || !hidden))
  );
}
