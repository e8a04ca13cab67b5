import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { titleOf } from '../runtime/endpoints/endpoint.js';
import { endpointsOf } from '../runtime/endpoints/index.js';
import type { ResourceView, Wait } from '../types.js';
import { ATOMICS } from './atomics.js';
import { partsBeside, receiversOf, worksOn, type Placed } from './parts.js';

/** Something that is open, and on which `unref()` was called. */
export interface Unreferenced {
  readonly title: string;
  readonly origin: ResourceView['origin'];
}

interface Candidate extends Unreferenced {
  readonly resources: readonly ResourceView[];
  /** The objects that the program knows it by. */
  readonly values: readonly Value[];
  readonly callbacks: readonly Value[];
  readonly isWorker: boolean;
}

/**
 * What could still end the wait, and does not hold the event loop open for it. `wait.resources` are those that its
 * leaf stands for. Empty when the wait needs nothing of the kind to end, and undefined when nothing is known to end it.
 */
export function unreferencedFor(wait: Wait, kind: string): readonly Unreferenced[] | undefined {
  const candidates = candidatesOf(wait.openResources, wait);
  // Any thread that shares the memory can notify.
  if (kind === ATOMICS) return candidates.filter(({ isWorker }) => isWorker);
  if (wait.isLost) return undefined;
  const own = candidates.filter(({ resources }) => resources.some((each) => wait.resources.includes(each)));
  const found = own.length > 0 ? own : wait.holds.flatMap((hold) => besideHold(hold, candidates));
  return found.length > 0 ? [...new Set(found)] : undefined;
}

function besideHold(hold: Placed, candidates: readonly Candidate[]): Unreferenced[] {
  const parts = partsBeside(hold).flat();
  const serves = ({ values, callbacks }: Candidate): boolean =>
    values.some((value) => parts.includes(value)) || callbacks.some((callback) => reaches(callback, hold));
  return candidates.filter(serves);
}

function reaches(callback: Value, { owner, key, within }: Placed): boolean {
  if (owner.type === 'scope') return worksOn(callback, owner, key);
  const variables = ['this', owner.name?.split(/[.[]/)[0] ?? 'self'];
  return variables.some((name) => [owner, ...within].includes(callback.object(name)!) && callback.mayUse(name));
}

const candidatesOf = memo((resources: readonly ResourceView[], wait: Wait): Candidate[] => {
  const timers = resources.flatMap((resource): Candidate | [] => {
    const { type, value, origin, referenced } = resource;
    const callback = value?.object('_onTimeout');
    if (type !== 'Timeout' || referenced || !value || !callback) return [];
    const title = value.number('_repeat') ? 'interval' : 'timer';
    return { title, origin, resources: [resource], values: [value], callbacks: [callback], isWorker: false };
  });
  const { byResource } = endpointsOf(wait);
  const others = [...new Set(byResource.values())].flatMap((endpoint): Candidate | [] => {
    const { resources, emitters, threadId } = endpoint;
    // A worker that is still there did not hold the loop, though a listener for `exit` may have referenced it since.
    const isWorker = threadId !== undefined;
    if (!isWorker && !resources.some(({ value }) => wait.host.factsOf(value)?.isReferenced === false)) return [];
    return {
      title: titleOf(endpoint),
      origin: resources[0]!.origin,
      resources,
      values: emitters,
      callbacks: emitters.flatMap(receiversOf),
      isWorker,
    };
  });
  return [...others, ...timers];
});
