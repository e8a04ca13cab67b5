import { memo } from '../../model/memo.js';
import type { Glue, ResourceView } from '../types.js';
import { FILE_SYSTEM, operationIn } from './endpoints/file.js';
import { Nearby } from './nearby.js';
import { callInto, runtimeCallOf, ofOrigin } from './runtime-call.js';

/** `node:fs/promises`. */
export const fileGlue: Glue = {
  name: 'node:fs',
  describeLeaf(wait) {
    const runtimeCall = runtimeCallOf(wait);
    if (!callInto(runtimeCall, FILE_SYSTEM)) return undefined;
    // The request, or the watcher, is often older than its promise.
    const resources = wait.resources.length > 0 ? wait.resources : startedByPromises(wait.openResources).to(wait);
    if (callInto(runtimeCall, FILE_SYSTEM, /watch$/))
      return { kind: 'file', description: 'a change in a watched file', resources };
    // The task's frames have the operation that the program asked for, and the origin only its present step.
    return {
      kind: 'file',
      description: operationIn([...ofOrigin(wait.task.frames).inside, ...runtimeCall.inside]),
      resources,
    };
  },
};

const startedByPromises = memo((resources: readonly ResourceView[]) => {
  const ofFiles = resources.filter(({ type }) => type.startsWith('FS'));
  return new Nearby(
    ofFiles.filter(({ origin }) => callInto(ofOrigin(origin), /^node:internal\/fs\/(?:promises|watchers)$/)),
  );
});
