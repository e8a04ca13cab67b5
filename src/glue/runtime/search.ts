import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { lastNameOf } from '../../source/nodes.js';
import type { Wait } from '../types.js';
import { awaitedBy } from './awaited.js';
import { Choice } from './choice.js';
import type { Endpoint } from './endpoints/endpoint.js';
import { endpointsOf } from './endpoints/index.js';
import { listenersOf } from './internals.js';
import { runtimeCallOf, type RuntimeCall } from './runtime-call.js';
import { passesThrough, textOf } from './syntax/code.js';
import type { Subject } from './syntax/subject.js';

/** The listener that a wait has left on its emitter. */
export interface Listening {
  /** Undefined when the source does not tell. */
  readonly event: string | undefined;
  readonly fits: (listener: Value) => boolean;
  /** Whether a wait that was made there may have left such a listener too. Leave it out when that can't be told. */
  readonly mayListenToo?: (runtimeCall: RuntimeCall) => boolean;
}

/**
 * Finds the endpoint behind an emitter that the source names, for all the waits of one place. No pointer leads from a
 * promise to its emitter, so it takes two signs. The endpoint must have the wait's listener. And either the source
 * traces the emitter to the line that opened the endpoint, or there are no more such waits than such listeners.
 *
 *     const child = spawn('cat');     // the origin of a process handle
 *     const output = child.stdout;    // the source leads from `output` to `child`, and so to that line
 *     await once(output, 'end');      // and that child's stdout has the listener that `once` leaves
 */
export class Search {
  readonly subject: Subject;
  readonly #listening: Listening;
  #choice: Choice | undefined;

  constructor(subject: Subject, listening: Listening) {
    this.subject = subject;
    this.#listening = listening;
  }

  endpointFor(wait: Wait): Endpoint | undefined {
    const awaited = awaitedBy(wait);
    if (awaited) return this.#amongHeld([awaited.object, ...(awaited.others ?? [])], wait);
    // An open endpoint keeps its listeners alive, so a wait that is lost is on none.
    if (wait.isLost) return undefined;
    return (this.#choice ??= this.#find(wait)).endpointFor(wait);
  }

  /** The heap shows the emitters, so nothing is guessed. It remains to tell which stage of a pipeline this is. */
  #amongHeld(emitters: readonly Value[], wait: Wait): Endpoint | undefined {
    const { label, name } = this.subject;
    const { byValue } = endpointsOf(wait);
    const isMeant = (emitter: Value): boolean => {
      const target = byValue.get(emitter);
      return (
        target !== undefined && (emitter.name === label || target.role === name || comesFrom(target, this.subject))
      );
    };
    return byValue.get(emitters.find(isMeant));
  }

  #find(wait: Wait): Choice {
    const { event, fits, mayListenToo } = this.#listening;
    const { name, sources } = this.subject;
    const countOn = ({ emitters }: Endpoint): number =>
      emitters.flatMap((each) => listenersOf(each, event)).filter(fits).length;
    const listening = distinct(endpointsOf(wait).list.filter((each) => countOn(each) > 0));
    const fitting = listening.some(({ role }) => role === name)
      ? listening.filter(({ role }) => role === name)
      : listening;
    const traced = fitting.filter((each) => comesFrom(each, this.subject));
    const countWaits = (test: (runtimeCall: RuntimeCall) => boolean): number =>
      [...waitCountsOf(wait.tasks)].reduce((sum, [runtimeCall, count]) => sum + (test(runtimeCall) ? count : 0), 0);
    if (traced.length > 0) {
      const own = runtimeCallOf(wait);
      return new Choice(traced, countWaits((runtimeCall) => runtimeCall === own) === traced.length);
    }
    const isOther = sources.some(
      ({ node }) => node.type === 'NewExpression' && !/Socket|Server|Worker/.test(lastNameOf(node)),
    );
    const listeners = listening.reduce((sum, each) => sum + countOn(each), 0);
    const isSure = !isOther && listeners > 0 && mayListenToo !== undefined && countWaits(mayListenToo) <= listeners;
    return new Choice(isSure ? fitting : []);
  }
}

function comesFrom({ kind, name, resources }: Endpoint, { sources }: Subject): boolean {
  // Whichever line first touches `process.stdin` opens it.
  if (kind === 'stream') return sources.some((source) => [name, `process.${name}`].includes(textOf(source)));
  return sources.some((source) => resources.some(({ origin }) => passesThrough(origin, source)));
}

/** How many tasks wait on a promise from each place. */
const waitCountsOf = memo((tasks: Wait['tasks']) => {
  const counts = new Map<RuntimeCall, number>();
  for (const task of tasks) {
    // A callback of Node's own is a part of some other task's wait.
    if (task.frames.length > 0 && task.frames.every(({ kind, hidden }) => hidden && kind === 'then')) continue;
    const runtimeCall = runtimeCallOf({ origin: task.leafOrigin, task });
    counts.set(runtimeCall, (counts.get(runtimeCall) ?? 0) + 1);
  }
  return counts;
});

/** A child's output is a socket too. Of the endpoints that have the same emitter, the first says most. */
function distinct(endpoints: readonly Endpoint[]): Endpoint[] {
  const seen = new Set<Value | undefined>();
  return endpoints.filter(({ emitters: [emitter] }) => !seen.has(emitter) && seen.add(emitter));
}
