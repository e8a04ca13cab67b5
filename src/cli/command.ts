/** What each command's file exports. */
export interface Command {
  /** Takes the words after the command's name, and returns the exit code. */
  main(args: readonly string[]): Promise<number>;
}

/** Prints the text, and returns the exit code. */
export function showHelp(text: string): number {
  process.stdout.write(text);
  return 0;
}
