import type { Worker } from 'node:worker_threads';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { read } from './instances.js';
import { inPackages, isThrough, packageGlue, type LibraryCall } from './packages.js';
import { PISCINA_TASK } from './piscina-tasks.js';

export const piscina: Glue = packageGlue('piscina', inPackages('piscina'), {
  tracked: describe,
});

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  if (!isThrough(libraryCall, 'runTask')) return undefined;
  const task = wait.resources.find(({ type }) => type === PISCINA_TASK)?.object;
  if (!task) return { kind: 'worker', description: 'waiting for a Piscina task' };
  const worker = read(task, 'workerInfo', 'worker');
  if (!worker) return { kind: 'pool', description: 'waiting for a free Piscina thread' };
  const { threadId } = worker as Worker;
  return { kind: 'worker', description: `waiting for a Piscina task in thread ${threadId}`, threadId };
}
