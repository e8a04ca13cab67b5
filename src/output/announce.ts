import { isatty } from 'node:tty';
import { relative, isAbsolute } from 'node:path';
import { complaintOf } from '../host/complain.js';
import { orElse } from '../model/or-else.js';

/** The line that tells a person at a terminal where the output went. A script gets none, as it does from `cp`. */
export function announcementOf(target: string | number): string | undefined {
  if (typeof target === 'number' || !isatty(2)) return undefined;
  // The working folder may have been removed.
  const near = orElse(() => relative('.', target), target);
  return complaintOf(`wrote ${near.startsWith('..') || isAbsolute(near) ? target : near}`);
}
