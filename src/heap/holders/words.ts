import { withArticle } from '../../format/quantities.js';
import { isTimer, type Handle } from '../handles.js';
import type { Heap } from '../heap.js';
import type { Path } from './paths.js';
import type { Holding } from './search.js';

/** What a {@link Holding} comes to, for a reader. */
export interface Told {
  readonly holders: readonly string[];
  readonly handles: readonly Handle[];
}

const MAX_HOLDERS = 3;

export function tell(
  heap: Heap,
  paths: readonly Path[],
  { reactions, calls, variables, topVariables, isNative }: Holding,
): Told {
  // A listener for "error" says how a wait may fail, and not what it is for.
  const ordinary = paths.filter((path) => eventOf(path) !== 'error');
  const shown = (ordinary.length > 0 ? ordinary : paths).toSorted((a, b) => a.steps.length - b.steps.length);
  const handles = [...new Set(shown.flatMap(({ handle }) => handle ?? []))];
  // A variable's name says more than the places of the functions that use it, unless those are timers or the like.
  const named = handles.length > 0 ? [] : [...topVariables].map((name) => `the variable ${name}`);
  const places = named.length > 0 && !shown.some(eventOf) ? named : [...new Set(shown.map(placeOf))];
  if (places.length === 0 && reactions.size === 0) {
    const [call] = calls;
    const where =
      call === undefined ? '' : ` in ${heap.name(heap.follow(call, 'function')) || 'an anonymous function'}`;
    // A search that gave up has found no holder, and names none.
    if (variables[0] || where) places.push(variables[0] ? `the variable ${variables[0]}` : `a variable${where}`);
    else if (isNative) places.push('native code');
  }
  // The leaf names the timer already.
  if (places.length === 1 && isTimer(handles[0])) return { holders: [], handles };
  const rest = places.length - MAX_HOLDERS;
  const holders = rest > 1 ? [...places.slice(0, MAX_HOLDERS), `${rest} more`] : places;
  return { holders, handles };
}

function placeOf(path: Path): string {
  const { root, steps, handle } = path;
  if (isTimer(handle)) return 'a timer';
  const event = eventOf(path);
  if (event !== undefined)
    return `a listener for "${event}" on ${join(root, steps.slice(0, steps.indexOf('._events')))}`;
  // One holder is meant, whether it is reached through `resolve` or through `reject`.
  return join(
    root,
    /^\.#?_?(resolve|reject)$/.test(steps.at(-1) ?? '') && steps.length > 1 ? steps.slice(0, -1) : steps,
  );
}

function eventOf({ steps }: Path): string | undefined {
  const at = steps.indexOf('._events');
  return at < 0 ? undefined : steps[at + 1]?.replace(/^\.|^\["?|"?\]$/g, '');
}

function join(root: string, steps: readonly string[]): string {
  const className = /^<(.*)>$/.exec(root)?.[1];
  if (className === undefined) return root + steps.join('');
  const owner = withArticle(className);
  return steps.length === 0 ? owner : `${steps.join('').replace(/^\./, '')} of ${owner}`;
}
