import type { GeneratorView } from '../../engine/generator.js';
import { dataProperty, isObject } from '../../engine/preview.js';
import type { Variables } from '../../engine/scopes.js';
import type { Written } from '../contexts/written.js';

// Where Node has no symbols for disposal, esbuild falls back to registered ones.
export const SYNC_DISPOSERS = [Symbol.dispose, Symbol.for('Symbol.dispose')];
const DISPOSERS = [...SYNC_DISPOSERS, Symbol.asyncDispose, Symbol.for('Symbol.asyncDispose')];

/** The value of the variable that a loop or a `yield*` iterates. */
export function iteratedBy(view: GeneratorView, name: string | null, isConstant = false): unknown {
  const { variables, generatorFunction, outerVariable } = view;
  if (name === null) return undefined;
  // The name is from the original source. A minifier may have given it to another variable.
  const use = new RegExp(String.raw`(\bof|\byield\s*\*)\s*${name.replaceAll('$', '\\$&')}(?![\w$])`);
  if (!use.test(Function.prototype.toString.call(generatorFunction))) return undefined;
  return isConstant && !variables.has(name) ? outerVariable(name) : variables.get(name);
}

/** What each of the `using` declarations holds, by their variables. Undefined unless every one is found. */
export function declaredResources({ blocks }: GeneratorView, usings: readonly Written[]): unknown[] | undefined {
  const found = new Map<Written, unknown>();
  for (const name of new Set(usings.map(({ valueVariable }) => valueVariable ?? ''))) {
    const namesakes = usings.filter(({ valueVariable }) => valueVariable === name);
    const values = blocks.filter((block) => block.has(name)).map((block) => block.get(name));
    const fitting = values.length === namesakes.length ? values : values.filter(isDisposable);
    if (fitting.length !== namesakes.length) return undefined;
    if (fitting.some((value) => isObject(value) && !isDisposable(value))) return undefined;
    for (const [index, using] of namesakes.entries()) found.set(using, fitting[index]);
  }
  return usings.map((using) => found.get(using));
}

/**
 * The resources in the lists that tsc and esbuild compile `using` to, outermost first. Both take a resource off its
 * list before they dispose of it. Undefined where the frame has no such list.
 */
export function compiledResources({ blocks }: Variables): unknown[] | undefined {
  const lists = blocks.flatMap((block) => [...block]).flatMap(([name, value]) => listIn(name, value));
  return lists.length === 0 ? undefined : lists.flat().filter(isObject);
}

function listIn(name: string, value: unknown): unknown[][] {
  const stack = dataProperty(value, 'stack');
  if (Array.isArray(stack) && typeof dataProperty(value, 'hasError') === 'boolean') {
    return [stack.map((entry) => dataProperty(entry, 'value'))];
  }
  // An entry of esbuild's is `[isAsync, dispose, value]`. A minifier leaves only that shape to go by.
  const first = dataProperty(value, 0);
  const isEntry = dataProperty(first, 'length') === 3 && typeof dataProperty(first, 1) === 'function';
  const isList = /^_stack\d*$/.test(name) || (isEntry && isDisposable(dataProperty(first, 2)));
  return isList && Array.isArray(value) ? [value.map((entry) => dataProperty(entry, 2))] : [];
}

export function isDisposable(value: unknown): boolean {
  return DISPOSERS.some((key) => typeof dataProperty(value, key) === 'function');
}
