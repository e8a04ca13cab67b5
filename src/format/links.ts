import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ContextData, Dump, FrameData, StackData } from '../model/dump.js';
import { clickableFolder, placeLabel } from './positions.js';
import { DEEPEST_CONTEXT } from './shapes.js';

/** Makes a terminal's link of each `file:line` in a dump's text, wherever it stands: in a frame, a leaf or a finding. */
export function withLinks(text: string, dump: Dump): string {
  const folder = clickableFolder(dump.process);
  const files = new Map([...filesIn(dump.stacks)].map((file) => [placeLabel({ file, line: null }, folder)!, file]));
  if (files.size === 0) return text;
  const names = [...files.keys()].map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|');
  // A place follows a space, a parenthesis or the start of a colour, and never another part of a path.
  const place = new RegExp(String.raw`(?<=^|[\s(]|\x1b\[\d+m)(${names}):(\d+)(?::\d+)?`, 'g');
  return text.replace(place, (label, name: string, line: string) => {
    return `\x1b]8;;${pathToFileURL(files.get(name)!).href}#${line}\x1b\\${label}\x1b]8;;\x1b\\`;
  });
}

function filesIn(stacks: readonly StackData[]): Set<string> {
  const files = new Set<string>();
  const addFile = (file: string | null | undefined): void => {
    if (file && isAbsolute(file)) files.add(file);
  };
  const addContext = ({ innerStack, children }: ContextData, depth: number): void => {
    if (depth >= DEEPEST_CONTEXT) return;
    for (const frame of innerStack?.frames ?? []) addFrame(frame, depth + 1);
    for (const child of children) addContext(child, depth + 1);
  };
  const addFrame = ({ file, thenable, contexts }: FrameData, depth: number): void => {
    addFile(file);
    addFile(thenable?.file);
    for (const context of contexts) addContext(context, depth);
  };
  for (const { frames, origin, leaf } of stacks) {
    for (const frame of [...frames, ...origin, ...(leaf?.origin ?? [])]) addFrame(frame, 0);
  }
  return files;
}
