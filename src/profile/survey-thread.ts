// The thread that makes whole reads. With many tasks one takes long, and the looks and the keys must not wait for it.
import { pathToFileURL } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';
import { dumpByMemory } from '../attach/memory/by-memory.js';
import { holdUpsOf } from '../attach/memory/hold-ups.js';
import { withMemory } from '../attach/memory/with-memory.js';
import { findTarget } from '../attach/os/find.js';
import { useGlueModule } from '../glue/files.js';
import { NoRoomError } from '../heap/memory/room.js';
import { noteOwnGlue } from '../host/own-glue.js';
import type { Dump } from '../model/dump.js';
import { digestOf, type Answer, type SurveyOptions } from './digest.js';

const { all, glue } = workerData as SurveyOptions;
for (const file of glue) {
  useGlueModule(await import(pathToFileURL(file).href));
  noteOwnGlue();
}
parentPort!.on('message', (pids: number[]) => void read(pids).then((answer) => parentPort!.postMessage(answer)));

/** Of several processes, one that can't be read costs only its own part. */
async function read(pids: readonly number[]): Promise<Answer> {
  const dumps: Dump[] = [];
  let failure = '';
  for (const pid of pids) {
    try {
      dumps.push(await dumpOf(pid));
    } catch (error) {
      failure = `${error instanceof NoRoomError ? 'a copy of the heap ' : ''}${(error as Error).message}`;
    }
  }
  return dumps.length > 0 ? digestOf(dumps) : failure;
}

/** It neither signals nor pauses the process. */
function dumpOf(pid: number): Promise<Dump> {
  const target = findTarget(pid);
  const options = { all, force: false, signal: new AbortController().signal, report: () => {} };
  return withMemory(pid, async (owner) => {
    const threads = owner.threads();
    const holdUps = await holdUpsOf(target, owner, threads, options);
    return dumpByMemory({ target, owner, threads, holdUps, mayPause: false }, options);
  });
}
