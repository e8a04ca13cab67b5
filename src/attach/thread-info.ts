import { setTimeout as sleep } from 'node:timers/promises';
import { entryScript } from '../engine/entry-script.js';
import { hasOwnGlue } from '../host/own-glue.js';
import { isStarting } from '../engine/interrupts.js';
import { sharedExpression } from '../engine/shared.js';
import type { Channel } from '../threads/channel.js';
import { evaluate } from './evaluation.js';

/** What a thread says of itself before it is disturbed. */
export interface ThreadInfo {
  readonly threadId: number;
  /** Whether it is Node's own, as the thread of the module hooks is. */
  readonly isInternal: boolean;
  readonly node: string;
  readonly script?: string;
  readonly cwd?: string;
  /** When the process started, in ms since the epoch. */
  readonly startedAt: number;
  readonly heapBytes: number;
  /** Within its container's limit, if it has one. */
  readonly freeBytes: number;
  readonly isTracked: boolean;
  /** Whether its tracker can leave its heap to be read from memory. */
  readonly knowsMemory: boolean;
}

/** Where a running tracker offers its dumps. */
export const ENDPOINT = sharedExpression('endpoint');

const POLL_MS = 25;
const MAX_POLLS = 200;

const INFO = `(() => {
  if ((${isStarting.toString()})(require)) return undefined;
  const [process, threads] = [require('node:process'), require('node:worker_threads')];
  const limit = process.constrainedMemory?.() || Infinity;
  let cwd;
  try { cwd = process.cwd(); } catch {}
  return {
    threadId: threads.threadId,
    isInternal: threads.isInternalThread ?? process.moduleLoadList.includes('NativeModule internal/modules/esm/worker'),
    node: process.versions.node,
    script: (${entryScript.toString()})(),
    cwd,
    startedAt: require('node:perf_hooks').performance.timeOrigin,
    heapBytes: require('node:v8').getHeapStatistics().used_heap_size,
    freeBytes: Math.min(
      require('node:os').freemem(),
      process.availableMemory?.() ?? limit - process.memoryUsage.rss(),
    ),
    isTracked: typeof ${ENDPOINT}?.dump === 'function',
    knowsMemory: ${ENDPOINT}?.knowsMemory === true,
  };
})()`;

/** It waits for a thread that is still starting. */
export async function threadInfoOf(channel: Channel): Promise<ThreadInfo> {
  for (let polls = 0; polls < MAX_POLLS; polls++, await sleep(POLL_MS)) {
    const info = await evaluate<ThreadInfo | undefined>(channel, INFO);
    // The tracker's own dump would be made without the glue that we have loaded.
    if (info) return hasOwnGlue() ? { ...info, isTracked: false } : info;
  }
  throw new Error('it has not finished starting');
}
