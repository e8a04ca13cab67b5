import { parentPort } from 'node:worker_threads';
import { factsOfHandle, threadPoolSize, timersClock } from '../engine/host.js';
import type { Host } from '../model/host.js';
import { memo } from '../model/memo.js';
import type { LiveValues } from './live-values.js';

/** This thread, for one extraction. Each question is asked once, and only if glue has it. */
export function liveHost(values: LiveValues): Host {
  const factsOf = memo(factsOfHandle);
  let now: number | undefined;
  return {
    get now() {
      return (now ??= timersClock());
    },
    process: values.of(process),
    parentPort: parentPort ? values.of(parentPort) : undefined,
    poolSize: threadPoolSize(),
    factsOf(handle) {
      const object = handle && values.objectOf(handle);
      return object && factsOf(object);
    },
  };
}
