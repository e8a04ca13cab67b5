import type { Home } from '../../model/home.js';
import { titleOf } from '../owners/titles.js';
import { endpointsOf } from '../runtime/endpoints/index.js';
import { handleGlue } from '../runtime/handle.js';
import type { Glue, ResourceView, Wait } from '../types.js';
import { isPort, isWorker } from './parts.js';
import { listeningOn } from './ports.js';

/** Adds to the words for a bare handle why it is open: the listener that references it, or the library that keeps it. */
export const openHandleGlue: Glue = {
  name: 'open handles',
  describeLeaf(wait) {
    const meaning = handleGlue.describeLeaf?.(wait);
    if (!meaning) return undefined;
    const resources = meaning.resources ?? wait.resources;
    const home = resources.find((resource) => resource.home)?.home;
    const details = [referenceOf(resources, wait), home && `in ${fieldOf(home)}${titleOf(home)}`].filter(Boolean);
    const subject = meaning.subject ?? meaning.description;
    return { ...meaning, description: [meaning.description, ...details].join(', '), subject };
  },
};

function fieldOf({ owner, key }: Home): string {
  return key === '…' ? '' : `the ${owner.type === 'scope' ? 'variable' : 'field'} ${key} of `;
}

/** A worker's `unref()` also unreferences its port, and a listener that is added later undoes that. */
function referenceOf(resources: readonly ResourceView[], wait: Wait): string | undefined {
  const emitter = endpointsOf(wait).byResource.get(resources[0]!)?.emitters[0];
  const isReferenced = (value: unknown): boolean => resources.some((each) => each.value === value && each.referenced);
  if (emitter && isPort(emitter)) {
    const listener = isReferenced(emitter) && listeningOn(emitter);
    return listener ? `held open by its ${listener}` : undefined;
  }
  if (!emitter || !isWorker(emitter) || isReferenced(emitter.object('@kHandle'))) return undefined;
  if (isReferenced(emitter.object('@kPublicPort'))) {
    return `unreferenced, but its ${listeningOn(emitter) ?? '"message" listener'} was added since and holds its port open`;
  }
  return isReferenced(emitter.object('@kPort'))
    ? 'unreferenced, but the use of its stdio holds a port open'
    : undefined;
}
