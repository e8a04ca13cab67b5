import { extname, resolve } from 'node:path';
import { isMainThread, threadId } from 'node:worker_threads';
import { checkWritable, descriptorOf } from './write-output.js';

/**
 * The file that this thread's dumps go to. Children and workers inherit the variable that names it,
 * so all but the first put their ids into the name. Throws when it can't be written.
 */
export function claimOutput(name: string): string {
  if (descriptorOf(name) !== undefined) return name;
  const isFirst = process.env.TASKSCOPE_OUTPUT_TAKEN !== name;
  if (isMainThread) process.env.TASKSCOPE_OUTPUT_TAKEN = name;
  const ids = name.includes('{pid}') || (isFirst && isMainThread) ? [] : [process.pid];
  if (!isMainThread) ids.push(threadId);
  const path = resolve(name.replaceAll('{pid}', String(process.pid)));
  const extension = extname(path);
  const own = [path.slice(0, path.length - extension.length), ...ids].join('.') + extension;
  if (isFirst) checkWritable(own);
  return own;
}
