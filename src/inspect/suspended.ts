import { types } from 'node:util';
import { type GeneratorState, type GeneratorView, readGenerator } from '../engine/generator.js';
import { type PromiseState, promiseStateOf } from '../engine/internal-slots.js';
import { needingInspector, wrongType } from './error.js';

/** A sync or an async generator. */
type AnyGenerator = Generator<unknown, unknown, never> | AsyncGenerator<unknown, unknown, never>;

/** Where a sync or async generator is in its life. One that waits at an `await` is `suspended`. */
export function getGeneratorState(generator: AnyGenerator): GeneratorState {
  return read(generator).state;
}

/** The parameters and variables of a sync or async generator. Empty while it runs, and once it is closed. */
export function getGeneratorLocals(generator: AnyGenerator): Record<string, unknown> {
  return Object.fromEntries(read(generator).variables);
}

/** The state of a native promise, at once. A rejection is not marked as handled. */
export function getPromiseState(promise: Promise<unknown>): PromiseState {
  if (!types.isPromise(promise)) throw wrongType('a native promise', promise);
  return needingInspector(() => promiseStateOf(promise));
}

function read(generator: AnyGenerator): GeneratorView {
  if (!types.isGeneratorObject(generator)) throw wrongType('a generator', generator);
  return needingInspector(() => readGenerator(generator));
}
