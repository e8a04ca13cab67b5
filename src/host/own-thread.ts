import type { Worker } from 'node:worker_threads';
import { OWN_THREAD } from '../threads/own-name.js';
import { closeSessionsAtExit } from './exit-gate.js';

const threads = process.getBuiltinModule('node:worker_threads');

/** Starts a thread that never keeps the process alive. Throws under the permission model. */
export function startOwnThread(entry: URL, workerData: object): Worker {
  // Even where workers are allowed the inspector is not, and a thread without the program's flags has no limits.
  if ('permission' in process) throw new Error('the permission model denies the inspector');
  closeSessionsAtExit();
  // It gets none of the program's preloads, and is not piped to its streams, which would open them.
  const apart = { execArgv: [], env: {}, stdout: true, stderr: true };
  const worker = new threads.Worker(entry, { ...apart, name: OWN_THREAD, workerData });
  worker.unref();
  return worker;
}
