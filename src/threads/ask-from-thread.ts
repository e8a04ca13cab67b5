import { loadExpression } from '../engine/load-own.js';
import { startOwnThread } from '../host/own-thread.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import { ownWork } from '../track/own-work.js';
import { unpack } from './packing.js';

/**
 * The workers' dumps, fetched by a thread of ours, or undefined if that can't run.
 *
 * The main thread must not list the workers for itself. Node calls its listener from inside a loop over them, a worker
 * that ends meanwhile is removed under that loop, and the process crashes. For another thread, no JavaScript runs there.
 */
export async function askFromThread(request: DumpRequest): Promise<Dump[] | undefined> {
  const packed = await new Promise<string[]>((resolve, reject) => {
    ownWork(() => {
      const thread = startOwnThread(loadExpression('threads/asker-thread.js'), request);
      thread.on('error', reject).on('exit', reject).ref();
      thread.once('message', (message: string[]) => {
        resolve(message);
        void thread.terminate();
      });
    });
  }).catch(() => undefined);
  return packed?.map(unpack);
}
