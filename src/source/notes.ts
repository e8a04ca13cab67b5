import type { StackData } from '../model/dump.js';
import { isUserFrame } from '../model/user-code.js';

/** What was seen of a file that may not hold the code that runs. */
const SENTENCES = {
  /** Its text was compared with the loaded one. */
  differs: 'was changed after it was loaded',
  /** Only its time is known. It may have been touched, or written before it was loaded. */
  newer: 'was written after the process started, so its text is not shown',
  /** It may never have been there: a script can be given any name. */
  missing: 'is not on disk',
};

const states = new Map<string, keyof typeof SENTENCES>();

/** What a dump should say about the files among `files` that may not hold the code that runs. */
export function sourceNotes(files: Iterable<string | null> = states.keys()): string[] {
  return [...new Set(files)].flatMap((file) => {
    const state = file === null ? undefined : states.get(file);
    return state ? `${file} ${SENTENCES[state]}. Line numbers are those of the loaded code.` : [];
  });
}

/** Where the program's own frames are in minified code: how to get their real lines. */
export function unmappedNote(stacks: readonly StackData[]): string[] {
  for (const { frames } of stacks) {
    const frame = frames.find((each) => each.minified && isUserFrame(each));
    if (frame)
      return [
        `No source map covers ${frame.file}. If it is a bundle, build it with maps to tell your lines from the packages'.`,
      ];
  }
  return [];
}

/** Records why a file on disk is not taken for the one that the program loaded. */
export function noteFile(file: string, state: keyof typeof SENTENCES): void {
  states.set(file, state);
}
