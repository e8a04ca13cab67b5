import { PISCINA_TASK } from '../../model/resource-types.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { inPackages, isThrough, packageGlue, type LibraryCall } from './packages.js';

export const piscina: Glue = packageGlue('piscina', inPackages('piscina'), describe);

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  if (!isThrough(libraryCall, 'runTask')) return undefined;
  const task = wait.resources.find(({ type }) => type === PISCINA_TASK)?.value;
  const worker = task?.object('workerInfo', 'worker');
  if (task && !worker) return { kind: 'pool', description: 'waiting for a free Piscina thread' };
  const threadId = worker?.number('@kHandle', 'threadId');
  if (threadId === undefined) return { kind: 'worker', description: 'waiting for a Piscina task' };
  return { kind: 'worker', description: `waiting for a Piscina task in thread ${threadId}`, threadId };
}
