const { writeSync } = process.getBuiltinModule('node:fs');

/** Says one line on stderr, at once and from any thread. It never throws, for the program must not see our faults. */
export function complain(problem: unknown): void {
  const text = problem instanceof Error ? problem.message : String(problem);
  try {
    writeSync(2, `taskscope: ${text.replace(/\p{Cc}+/gu, ' ')}\n`);
  } catch {
    // With stderr closed there is no one to tell.
  }
}
