import { formatSome, withArticle } from '../../format/quantities.js';
import type { Subscription } from '../../model/subscription.js';
import type { Value } from '../../model/value.js';
import { objectsIn } from '../runtime/internals.js';
import type { Glue, Wait } from '../types.js';
import { inPackages } from './packages.js';

const UNTIL = new Map<string | undefined, Subscription['until']>([
  ['firstValueFrom', 'value'],
  ['lastValueFrom', 'completion'],
  ['toPromise', 'completion'],
  ['forEach', 'completion'],
]);
const SUBJECTS = {
  value: 'waiting for the first value of an observable',
  completion: 'waiting for an observable to complete',
};

interface Source {
  readonly title: string;
  readonly isNamed: boolean;
}

const isOwn = inPackages('rxjs');

/** A wait for an observable. The heap also shows what it is subscribed to. */
export const rxjs: Glue = {
  name: 'rxjs',
  describeLeaf(wait) {
    const { subscription, isLost } = wait;
    const until = untilOf(wait);
    if (!until) return undefined;
    const subject = SUBJECTS[until] + (subscription?.handler ? `, for ${subscription.handler}` : '');
    const sources = subscription?.subscribers.flatMap(sourcesOf) ?? [];
    // A framework adds subjects of its own, which the program has no name for.
    const named = sources.filter(({ isNamed }) => isNamed);
    const titles = (named.length > 0 || wait.calls.length > 0 ? named : sources).map(({ title }) => title);
    const from = titles.length > 0 ? `; it is subscribed to ${formatSome(titles, ' and ')}` : '';
    return { kind: 'observable', subject, description: subject + (isLost ? '; nothing can send to it' : from) };
  },
};

/** A promise that the program makes by hand around `subscribe` is told by its observer too. */
function untilOf({ origin, subscription }: Wait): Subscription['until'] | undefined {
  const maker = origin.findLast(({ file }) => file !== null);
  return subscription?.until ?? (isOwn(maker) ? UNTIL.get(maker?.functionName?.split('.').at(-1)) : undefined);
}

/** A source leaves on its subscriber the way to undo the subscription, and that knows the source. */
function sourcesOf(subscriber: Value): Source[] {
  return objectsIn(subscriber.object('_finalizers')).flatMap((finalizer) => {
    if (finalizer.object('scheduler') && finalizer.object('id')) return { title: 'a timer', isNamed: false };
    const undo = finalizer.type === 'function' ? finalizer : finalizer.object('initialTeardown');
    if (undo?.package !== 'rxjs') return [];
    const subject = undo.object('_this') ?? undo.object('this');
    if (subject?.object('observers')) return sourceOf(subject);
    const [target, event] = [undo.object('target'), undo.string('eventName')];
    return target && event ? sourceOf(target, `the '${event}' event of `) : [];
  });
}

function sourceOf({ name, className }: Value, lead = ''): Source {
  return { title: lead + (name ? `${name} (${className})` : withArticle(className)), isNamed: name !== undefined };
}
