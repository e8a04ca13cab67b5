import type { Worker } from 'node:worker_threads';
import { closeSessionsAtExit } from './exit-gate.js';

const threads = process.getBuiltinModule('node:worker_threads');

/** The name by which our threads are left out of dumps. */
export const OWN_THREAD = 'taskscope';

/**
 * Starts a thread that never keeps the process alive. Throws where it could not use the inspector.
 * It is given as source text, because Node 20 reads a worker's file in the thread pool, which the program may have filled.
 */
export function startOwnThread(source: string, workerData: object): Worker {
  // Even where workers are allowed the inspector is not, and a thread without the program's flags has no limits.
  if ('permission' in process) throw new Error('the permission model denies the inspector');
  if (lacksInspector()) throw new Error('Node gives the parent process of --test no inspector');
  closeSessionsAtExit();
  // It gets none of the program's preloads, and is not piped to its streams, which would open them.
  const apart = { execArgv: [], env: {}, stdout: true, stderr: true };
  const worker = new threads.Worker(source, { ...apart, eval: true, name: OWN_THREAD, workerData });
  worker.unref();
  return worker;
}

/** In such a process the main thread is refused a session, but Node aborts when another thread asks for one. */
function lacksInspector(): boolean {
  // A session costs time at the start, so only a process that may be the test runner's tries one.
  if (!process.execArgv.includes('--test')) return false;
  try {
    const session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    session.disconnect();
    return false;
  } catch {
    return true;
  }
}
