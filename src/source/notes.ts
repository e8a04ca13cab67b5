import type { StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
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

type State = keyof typeof SENTENCES;

const MOST_NOTES = 3;
const states = new Map<string, State>();

/** What a dump should say about the files among `files` that may not hold the code that runs. */
export function sourceNotes(files: Iterable<string | null> = states.keys()): string[] {
  const byState = new Map<State, string[]>();
  for (const file of new Set(files)) {
    const state = file === null ? undefined : states.get(file);
    if (state) pushTo(byState, state, file);
  }
  return [...byState].flatMap(([state, alike]) => {
    // A deploy replaces every file at once.
    const isMany = alike.length > MOST_NOTES;
    const others = isMany ? ` The same goes for ${alike.length - 1} more files.` : '';
    return (isMany ? alike.slice(0, 1) : alike).map(
      (file) => `${file} ${SENTENCES[state]}.${others} Line numbers are those of the loaded code.`,
    );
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
export function noteFile(file: string, state: State): void {
  states.set(file, state);
}
