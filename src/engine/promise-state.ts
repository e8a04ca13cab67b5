import { withInspector } from './inspector.js';

export type PromiseState = 'pending' | 'fulfilled' | 'rejected';

/** Reads a native promise without calling `then` on it. Throws where the inspector is denied. */
export function stateOfPromise(promise: object): PromiseState {
  return withInspector(
    (inspector) => inspector.propertiesOf(inspector.idOf(promise)).get('[[PromiseState]]')?.value as PromiseState,
  );
}
