/** The variables of one call. */
export interface Variables {
  /** The parameters and variables in scope, outermost first. An inner one hides an outer one of the same name. */
  readonly variables: ReadonlyMap<string, unknown>;
  /** The same, block by block and outermost first. */
  readonly blocks: readonly ReadonlyMap<string, unknown>[];
}

/** Takes the objects that the inspector makes of scopes, innermost first. */
export function variablesIn(scopes: readonly object[]): Variables {
  const blocks = scopes
    .toReversed()
    .map((scope) => new Map(Object.getOwnPropertyNames(scope).flatMap((name) => entryOf(scope, name))));
  return { blocks, variables: new Map(blocks.flatMap((block) => [...block])) };
}

/** A variable that is not yet initialised, or that the optimiser dropped, is an accessor or throws. */
export function entryOf(scope: object, name: string): [string, unknown][] {
  try {
    const held = Reflect.getOwnPropertyDescriptor(scope, name);
    return held && 'value' in held ? [[name, held.value]] : [];
  } catch {
    return [];
  }
}
