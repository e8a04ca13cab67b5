import { types } from 'node:util';
import { isGenerator, readGenerator, type GeneratorView } from '../../engine/generator.js';
import { classNameOf, dataProperty, isObject } from '../../engine/preview.js';
import type { Variables } from '../../engine/scopes.js';
import type { ContextData } from '../../model/dump.js';
import { recordOf } from '../contexts/records.js';
import type { Written } from '../contexts/written.js';
import { recallIterator, rememberIterator } from './iterators.js';
import type { Reading } from './reading.js';
import { entriesOf } from './stack-entries.js';
import { unwrapContext, unwrapFully } from './unwrap.js';
import { compiledResources, declaredResources, isDisposable, iteratedBy } from './variables.js';

/** Whether the live objects could add anything to this context. */
export function hasObject({ kind, isLiteral }: Written): boolean {
  return kind !== 'finally' && !isLiteral;
}

/** The contexts of a suspended call, each with its object where that can be reached. `callee` is what it awaits. */
export function liveContexts(
  call: object,
  written: readonly Written[],
  reading: Reading,
  callee?: object,
): ContextData[] {
  const view = readGenerator(call);
  const usings = written.filter(({ kind }) => kind === 'using');
  const resources = usings.length === 0 ? [] : resourcesOf(call, view, usings, reading, callee);
  const objects = new Map([
    ...resources.map((value, index): Pairs[number] => [usings[index]!, value]),
    ...iteratorsOf(call, view, written, reading),
  ]);
  return written.flatMap((each) => {
    const isSkipped = each.kind === 'using' && objects.has(each) && !isObject(objects.get(each));
    return isSkipped ? [] : contextOf(each, objects.get(each), view, reading);
  });
}

type Pairs = [Written, unknown][];

/** What the first few of the `using` declarations hold, or all of them. */
function resourcesOf(
  call: object,
  view: GeneratorView,
  usings: readonly Written[],
  reading: Reading,
  callee?: object,
): unknown[] {
  const { references } = reading.sources;
  const compiled = compiledResources(view);
  const isExiting = usings.some((using) => using.isExiting);
  if (compiled && isExiting) {
    if (compiled.length !== usings.length - 1) return [];
    // The one that is going is off the list, and is the `this` of its disposer.
    const disposer = callee && references?.callOf(callee);
    const receiver = disposer && readGenerator(disposer).receiver;
    return isDisposable(receiver) ? [...compiled, receiver] : compiled;
  }
  if (compiled?.length === usings.length) return compiled;
  const values = declaredResources(view, usings) ?? references?.resourcesOf(call).map(({ value }) => value);
  return values?.length === usings.length ? values : [];
}

function iteratorsOf(call: object, view: GeneratorView, written: readonly Written[], reading: Reading): Pairs {
  const loops = written.filter(({ kind }) => kind === 'for-of');
  const placeOf = (loop: Written): string => `${loops.indexOf(loop)} ${loop.line} ${loop.source}`;
  const named = loops.map((loop): Pairs[number] => [
    loop,
    recallIterator(call, placeOf(loop)) ?? iteratedBy(view, loop.valueVariable),
  ]);
  const known = named.filter(([, value]) => isGenerator(value));
  // The iterator of a plain collection is not worth a heap snapshot.
  const isPlain = ([loop, value]: Pairs[number]): boolean => !reading.options.deep && (loop.isLiteral || isList(value));
  if (named.every((pair) => known.includes(pair) || isPlain(pair))) return known;
  const iterators = reading.sources.references?.iteratorsOf(call);
  const isWhole = iterators?.length === loops.length + Number(view.isDelegating);
  return isWhole ? loops.map((loop, index) => [loop, rememberIterator(call, placeOf(loop), iterators[index])]) : known;
}

function isList(value: unknown): boolean {
  return typeof value === 'string' || Array.isArray(value) || types.isMap(value) || types.isSet(value);
}

/** The record of a context, with all that its object adds. `view` has the variables of its frame. */
export function contextOf(written: Written, object: unknown, view: Variables, reading: Reading): ContextData[] {
  if (!isObject(object)) return recordOf(written, reading);
  const items = unwrapContext(object, reading).flatMap((item) => unwrapFully(item, reading));
  const isStack = isGenerator(object) || items.length !== 1 || items[0] !== object;
  const innerStack = isStack && !written.isCalled ? reading.innerStackOf(items) : null;

  const className = classNameOf(object);
  const children = reading.within(object, () =>
    entriesOf(object, written, view, reading.sources.references)?.flatMap(({ entry, value, callback }) =>
      callback
        ? recordOf(entry, reading, { object: callback, description: callbackLabel(callback) })
        : contextOf(entry, value, view, reading),
    ),
  );
  return recordOf(written, reading, {
    object,
    description: className === 'Object' ? null : className,
    innerStack,
    children,
  });
}

function callbackLabel(callback: object): string {
  const name = dataProperty(callback, 'name');
  return typeof name === 'string' && name !== '' ? `callback ${name}` : 'callback';
}
