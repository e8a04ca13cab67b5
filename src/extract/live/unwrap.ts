import { types } from 'node:util';
import { isGenerator } from '../../engine/generator.js';
import { dataProperty, isObject } from '../../engine/preview.js';
import { warn } from '../../glue/warn.js';
import type { GlueAsker } from '../contexts/records.js';

const UNWRAP = Symbol.for('taskscope.unwrap');
const OWN_METHOD = "Symbol.for('taskscope.unwrap')";
/** Glue that makes a new wrapper at every step never meets an item twice. */
const MAX_DEPTH = 100;
const MAX_STEPS = 100_000;

/** What one piece of glue made of an item. */
export interface Unwrapped {
  readonly glueName: string;
  readonly items: readonly unknown[];
  readonly isList: boolean;
}

/** The items that `item` stands for, in order. No glue knows any of them, or else it has failed on that one, or `isWhole` says to leave it. */
export function unwrapFully(item: unknown, asker: GlueAsker, isWhole?: (inner: unknown) => boolean): unknown[] {
  let steps = 0;
  let hasGivenUp = false;
  const expand = (current: unknown, outer: readonly unknown[]): unknown[] => {
    const step = hasGivenUp ? undefined : unwrapOnce(current, asker);
    if (!step) return [current];
    const path = [...outer, current];
    hasGivenUp = path.length > MAX_DEPTH || ++steps > MAX_STEPS;
    if (hasGivenUp) return reportFault(asker, step, 'unwrap() goes on without end, as if in a circle', current);
    return step.items.flatMap((inner) =>
      isWhole?.(inner)
        ? [inner]
        : path.includes(inner)
          ? reportFault(asker, step, 'unwrap() goes in a circle', inner)
          : expand(inner, path),
    );
  };
  return expand(item, []);
}

/** The items behind a context's object. One resource may wrap another, so glue is asked until it gives a stack. */
export function unwrapContext(object: object, asker: GlueAsker): readonly unknown[] {
  const passed: unknown[] = [object];
  for (
    let step = askGlue('unwrapContext', object, asker);
    step;
    step = askGlue('unwrapContext', passed.at(-1), asker)
  ) {
    const [inner] = step.items;
    if (step.isList || !isObject(inner) || isGenerator(inner) || types.isPromise(inner)) return step.items;
    if (passed.includes(inner) || passed.push(inner) > MAX_DEPTH) {
      warn(
        'CIRCULAR_CONTEXT',
        `The unwrapContext of the glue "${step.glueName}" goes in a circle. For "not mine", return undefined.`,
      );
      return reportFault(asker, step, 'unwrapContext() goes in a circle', object);
    }
  }
  return passed.slice(-1);
}

/** Asks one hook of each piece of glue in turn, until one knows the item. */
function askGlue(hook: 'unwrap' | 'unwrapContext', item: unknown, asker: GlueAsker): Unwrapped | undefined {
  for (const glue of asker.glue) {
    const step = glue[hook] && attempt(asker, glue.name, () => glue[hook]?.(item, asker.program));
    if (step) return step;
  }
  return undefined;
}

/** Records a fault that is no exception against the glue, and keeps the item as it is. */
function reportFault(asker: GlueAsker, { glueName }: Unwrapped, message: string, item: unknown): unknown[] {
  asker.guard(glueName, () => {
    throw new RangeError(message);
  });
  return [item];
}

function unwrapOnce(item: unknown, asker: GlueAsker): Unwrapped | undefined {
  const method = dataProperty(item, UNWRAP);
  const own = typeof method === 'function' && attempt(asker, OWN_METHOD, () => Reflect.apply(method, item, []));
  return own || askGlue('unwrap', item, asker);
}

function attempt(asker: GlueAsker, glueName: string, ask: () => unknown): Unwrapped | undefined {
  return asker.guard(glueName, () => {
    const answer = ask();
    if (answer === undefined || answer === null) return undefined;
    const isList = Array.isArray(answer);
    return { glueName, isList, items: isList ? Array.from<unknown>(answer) : [answer] };
  });
}
