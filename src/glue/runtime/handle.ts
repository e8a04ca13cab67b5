import type { Glue } from '../types.js';
import { waitOn } from './endpoints/endpoint.js';
import { endpointsOf } from './endpoints/index.js';
import { isTimer, waitOnTimer } from './timer.js';

/** A timer, socket or other handle that no task waits on. */
export const handleGlue: Glue = {
  name: 'handle',
  describeLeaf(wait) {
    const [handle] = wait.resources;
    // Only a bare handle has the origin of its resource.
    if (!handle || wait.promise || wait.task.frames.length > 0 || wait.origin !== handle.origin) return undefined;
    const target = endpointsOf(wait).byResource.get(handle);
    if (target) return waitOn(target);
    return isTimer(handle) ? waitOnTimer(handle, wait) : undefined;
  },
};
