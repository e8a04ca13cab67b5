import { classNameOf, dataProperty } from '../../engine/preview.js';
import type { Variables } from '../../engine/scopes.js';
import type { Written } from '../contexts/written.js';
import type { References } from './sources.js';

/** An entry of a DisposableStack, with its resource or else its callback. */
export interface LiveEntry {
  readonly entry: Written;
  readonly value: unknown;
  readonly callback?: object | undefined;
}

/** The entries, oldest first, each tied to the line that added it where that is sure. Undefined for any other object. */
export function entriesOf(
  stack: object,
  { children }: Written,
  { variables }: Variables,
  references: References | undefined,
): LiveEntry[] | undefined {
  const names = [dataProperty(stack, Symbol.toStringTag), classNameOf(stack)];
  const isAsync = names.includes('AsyncDisposableStack');
  if (!isAsync && !names.includes('DisposableStack')) return undefined;

  const named = (entry: Written | undefined): unknown =>
    entry?.valueVariable ? variables.get(entry.valueVariable) : undefined;
  const native = references?.entriesOf(stack) ?? [];
  const polyfilled = native.length > 0 ? [] : (references?.polyfilledEntriesOf(stack) ?? []);
  if (native.length === 0 && polyfilled.length <= children.length) {
    const values = polyfilled.length === children.length ? polyfilled : [];
    return children.map((entry, index) => ({
      entry,
      value: entry.isCallback ? undefined : (values[index] ?? named(entry)),
    }));
  }

  // Of a polyfill's other entries nothing is sure but that they are there.
  const confirmed = (value: unknown): unknown => (children.some((child) => named(child) === value) ? value : undefined);
  const found =
    native.length > 0 ? native : polyfilled.map((value) => ({ value: confirmed(value), method: undefined }));
  return found.map(({ value, method }, index) => {
    const entry =
      found.length === children.length ? children[index] : children.find((child) => value && named(child) === value);
    const resource = value ?? named(entry);
    return { entry: entry ?? { ...UNWRITTEN, isAsync }, value: resource, callback: resource ? undefined : method };
  });
}

/** An entry that no line of the frame's own is known to have added. */
const UNWRITTEN: Omit<Written, 'isAsync'> = {
  kind: 'entry',
  variableName: null,
  line: null,
  source: null,
  valueVariable: null,
  maker: null,
  isExiting: false,
  isLiteral: false,
  isCallback: false,
  isCalled: false,
  children: [],
};
