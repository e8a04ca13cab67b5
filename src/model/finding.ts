import type { Finding } from './dump.js';

/** The kinds that were always proved, before a finding said so itself. The gravest is first. */
export const GRAVE_KINDS: readonly string[] = ['blocked', 'deadlock', 'never-settles'];

/** The kinds that tell of a state, and make no guess at a cause. */
const PLAIN_KINDS: readonly string[] = ['keeps-alive', 'long-wait'];

/** Whether the finding is proved. One that was saved without the field is read as it was meant then. */
export function isProved({ kind, proved }: Finding): boolean {
  return proved ?? GRAVE_KINDS.includes(kind);
}

/** Whether the finding names a cause, and has no proof that it is the cause. */
export function isLikely({ kind, proved }: Finding): boolean {
  return proved === false && !PLAIN_KINDS.includes(kind);
}

/** Whether the finding is only a hint. A hint fails no strict run, and takes the place of no other finding. */
export function isHint(finding: Finding): boolean {
  return isLikely(finding) && !GRAVE_KINDS.includes(finding.kind);
}
