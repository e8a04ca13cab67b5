import { types } from 'node:util';
import { isGenerator, readGenerator, type GeneratorView } from '../../engine/generator.js';
import { classNameOf, dataProperty, isObject } from '../../engine/preview.js';
import type { ContextData } from '../../model/dump.js';
import { recordOf } from '../contexts/records.js';
import type { Written } from '../contexts/written.js';
import type { Reading } from './reading.js';
import { entriesOf } from './stack-entries.js';
import { askGlue, unwrapFully } from './unwrap.js';
import { compiledResources, declaredResources, iteratedBy } from './variables.js';

/** Whether the live objects could add anything to this context. */
export function hasObject({ kind, isLiteral }: Written): boolean {
  return kind !== 'finally' && !isLiteral;
}

/** The contexts of a suspended call, each with its object where that can be reached. */
export function liveContexts(call: object, written: readonly Written[], reading: Reading): ContextData[] {
  const view = readGenerator(call);
  const objects = new Map([...resourcesOf(call, view, written, reading), ...iteratorsOf(call, view, written, reading)]);
  return written.flatMap((each) => {
    const isSkipped = each.kind === 'using' && objects.has(each) && !isObject(objects.get(each));
    return isSkipped ? [] : contextOf(each, objects.get(each), view, reading);
  });
}

type Pairs = [Written, unknown][];

function resourcesOf(call: object, view: GeneratorView, written: readonly Written[], { sources }: Reading): Pairs {
  const usings = written.filter(({ kind }) => kind === 'using');
  if (usings.length === 0) return [];
  const fitting = (values: readonly unknown[] | undefined): readonly unknown[] | undefined =>
    values?.length === usings.length ? values : undefined;
  const compiled = compiledResources(view);
  const values =
    fitting(compiled) ??
    declaredResources(view, usings) ??
    (compiled ? undefined : fitting(sources.references?.resourcesOf(call).map(({ value }) => value)));
  return values ? usings.map((using, index) => [using, values[index]]) : [];
}

function iteratorsOf(call: object, view: GeneratorView, written: readonly Written[], reading: Reading): Pairs {
  const loops = written.filter(({ kind }) => kind === 'for-of');
  const named = loops.map((loop): Pairs[number] => [loop, iteratedBy(view, loop.holder)]);
  const known = named.filter(([, value]) => isGenerator(value));
  // The iterator of a plain collection is not worth a heap snapshot.
  const isPlain = ([loop, value]: Pairs[number]): boolean => !reading.options.deep && (loop.isLiteral || isList(value));
  if (named.every((pair) => known.includes(pair) || isPlain(pair))) return known;
  const iterators = reading.sources.references?.iteratorsOf(call);
  const isWhole = iterators?.length === loops.length + Number(view.isDelegating);
  return isWhole ? loops.map((loop, index) => [loop, iterators[index]]) : known;
}

function isList(value: unknown): boolean {
  return typeof value === 'string' || Array.isArray(value) || types.isMap(value) || types.isSet(value);
}

function contextOf(written: Written, object: unknown, view: GeneratorView, reading: Reading): ContextData[] {
  if (!isObject(object)) return recordOf(written, reading);
  const own = askGlue('unwrapContext', object, reading)?.items ?? [object];
  const items = own.flatMap((item) => unwrapFully(item, reading));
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
