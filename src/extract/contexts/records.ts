import type { Glue, Program } from '../../glue/types.js';
import type { ContextData } from '../../model/dump.js';
import { itemsIn } from '../item-list.js';
import type { Written } from './written.js';

/** What it takes to ask glue. */
export interface GlueAsker {
  readonly glue: readonly Glue[];
  readonly program: Program;
  /** The items that glue says each context owns. */
  readonly owned: Map<ContextData, readonly unknown[]>;
  guard<Result>(glueName: string, ask: () => Result): Result | undefined;
}

/** What the live objects add to a context. */
export type Found = Partial<Pick<ContextData, 'description' | 'innerStack' | 'children' | 'object'>>;

/** The record of one context after glue has had its say, or none when glue hides it. */
export function recordOf(written: Written, asker: GlueAsker, found: Found = {}): ContextData[] {
  const { kind, variableName, line, source, isAsync, isExiting } = written;
  const { object, innerStack = null } = found;
  const children = found.children ?? written.children.flatMap((child) => recordOf(child, asker));
  const described = (description: string | null): ContextData => {
    const record = { kind, variableName, line, source, isAsync, isExiting, description, innerStack, children };
    return object === undefined ? record : Object.defineProperty(record, 'object', { value: object });
  };

  const record = described(found.description ?? null);
  for (const glue of asker.glue) {
    if (!glue.elaborateContext) continue;
    const changed = asker.guard(glue.name, () => {
      const change = glue.elaborateContext?.(record);
      if (!change) return undefined;
      const owned = itemsIn(change.children, 'children');
      if (change.hide && owned.length === 0) return [];
      const shown = typeof change.description === 'string' ? described(change.description) : record;
      if (owned.length > 0) asker.owned.set(shown, owned);
      return [shown];
    });
    if (changed) return changed;
  }
  return [record];
}
