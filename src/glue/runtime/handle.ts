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
    if (isTimer(handle)) return waitOnTimer(handle, wait);
    const target = endpointsOf(wait).byResource.get(handle);
    return target && waitOn(target);
  },
};
