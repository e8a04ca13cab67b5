import { basename } from 'node:path';
import { formatCount } from '../format/quantities.js';
import { descendantsOf } from '../host/processes.js';
import { scriptOf } from './flags.js';
import { nodeAmong } from './os/find.js';

const MAX_NAMED = 16;

/**
 * Sentences that lead to the Node processes below one, such as a cluster's workers or the server that npm started.
 * The work that the user looks for is often there.
 */
export function notesOnChildren(pid: number, command = 'attach'): string[] {
  const children = nodeAmong(descendantsOf([pid]));
  const notes = children.slice(0, MAX_NAMED).map(({ pid: child, launch }) => {
    const script = scriptOf(launch);
    return `It has a Node process below it${script ? `, ${basename(script)}` : ''}: taskscope ${command} ${child}`;
  });
  const rest = children.slice(MAX_NAMED).map((child) => child.pid);
  return rest.length > 0 ? [...notes, `And ${formatCount(rest.length, 'more PID')}: ${rest.join(' ')}`] : notes;
}
