const { writeSync } = process.getBuiltinModule('node:fs');

/** Says one line on stderr, at once and from any thread. It never throws, for the program must not see our faults. */
export function complain(problem: unknown): void {
  try {
    writeSync(2, complaintOf(problem));
  } catch {
    // With stderr closed there is no one to tell.
  }
}

/** The line that `complain` says. */
export function complaintOf(problem: unknown): string {
  const text = problem instanceof Error ? problem.message : String(problem);
  return `taskscope: ${text.replace(/\p{Cc}+/gu, ' ')}\n`;
}
