import type { ProcessInfo } from '../model/dump.js';
import { placeLabel } from './positions.js';

/** `process 4021, thread 2 (server.js)` */
export function processLabel({ pid, threadId, script }: ProcessInfo, folder: string | null): string {
  const name = placeLabel({ file: script ?? null, line: null }, folder);
  return `process ${pid}${threadId === 0 ? '' : `, thread ${threadId}`}${name ? ` (${name})` : ''}`;
}
