import { orElse } from '../model/or-else.js';
import { withInspector } from './inspector.js';

/** The entries of a WeakMap, in no order. Empty where the inspector is denied. */
export function entriesOf<Item>(map: WeakMap<object, Item>): [object, Item][] {
  type Entries = ArrayLike<{ readonly key: object; readonly value: Item }>;
  const read = (): Entries =>
    withInspector(
      (inspector) => inspector.valueOf(inspector.propertiesOf(inspector.idOf(map)).get('[[Entries]]')!) as Entries,
    );
  return Array.from(orElse(read, []), ({ key, value }) => [key, value]);
}
