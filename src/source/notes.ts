const changed = new Set<string>();

/** What a dump should say about the files among `files` that no longer hold the code that runs. */
export function sourceNotes(files: Iterable<string | null> = changed): string[] {
  return [...new Set(files)]
    .filter((file) => file !== null && changed.has(file))
    .map((file) => `${file} was changed or deleted after it was loaded. Line numbers are those of the loaded code.`);
}

/** Records that a file on disk is not the one that the program loaded. */
export function noteChanged(file: string): void {
  changed.add(file);
}
