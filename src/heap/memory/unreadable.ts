/** The process's memory can't be read, or can't be understood. The message says why, and what would allow it. */
export class UnreadableError extends Error {}

export function unknownLayout(what: string): UnreadableError {
  return new UnreadableError(`its memory has a layout that this release does not know (${what})`);
}
