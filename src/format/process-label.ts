import type { ProcessInfo } from '../model/dump.js';
import { escapeText } from './escape.js';
import { placeLabel } from './positions.js';

/** `process 4021, thread 2 (server.js)` */
export function processLabel({ pid, threadId, script }: ProcessInfo, folder: string | null): string {
  const position = {
    file: script ?? null,
    line: null,
    column: null,
    functionName: null,
    className: null,
    source: null,
  };
  const name = placeLabel(position, folder);
  return escapeText(`process ${pid}${threadId === 0 ? '' : `, thread ${threadId}`}`) + (name ? ` (${name})` : '');
}
