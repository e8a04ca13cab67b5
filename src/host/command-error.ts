/** A failure that is shown as one line, with no stack. */
export class CommandError extends Error {
  readonly exitCode: number = 1;
}

/** The command line is wrong. */
export class UsageError extends CommandError {
  override readonly exitCode: number = 2;
}
