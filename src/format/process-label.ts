import type { ProcessInfo } from '../model/dump.js';
import { placeLabel } from './positions.js';

/** `process 4021, thread 2 (server.js)` */
export function processLabel({ pid, threadId, script }: ProcessInfo, folder: string | null): string {
  const name = placeLabel({ file: script ?? null, line: null }, folder);
  // A heap snapshot need not say whose it is.
  return `process ${pid === 0 ? 'unknown' : pid}${threadId === 0 ? '' : `, thread ${threadId}`}${name ? ` (${name})` : ''}`;
}
