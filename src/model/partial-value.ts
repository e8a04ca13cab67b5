import type { Member, Reading, Value } from './value.js';

export const ABSENT: Reading = { state: 'absent' };
export const UNKNOWN: Reading = { state: 'unknown' };

export function present(value: Member): Reading {
  return { state: 'present', value };
}

export function isValue(member: Member | undefined): member is Value {
  return typeof member === 'object' && member !== null;
}

/** Whether an item of glue's is a Value. It runs no trap of a proxy, as `instanceof` would. */
export function isView(item: unknown): item is Value {
  return typeof item === 'object' && item !== null && PartialValue.isOne(item);
}

/** The paths and the typed reads of a {@link Value}, for a source that can read one key. */
export abstract class PartialValue {
  protected abstract field(key: string): Reading;

  static isOne(object: object): boolean {
    return #member in object;
  }

  get isResolver(): boolean {
    const self = this as unknown as Value;
    return self.functionName === '' && self.package === undefined;
  }

  mayUse(variable: string): boolean {
    return this.read(variable.split('.')[0]!).state !== 'absent';
  }

  read(...path: readonly string[]): Reading {
    let reading = present(this as unknown as Value);
    for (const key of path) {
      if (reading.state !== 'present') break;
      reading = reading.value instanceof PartialValue ? reading.value.#fieldOrSymbol(key) : ABSENT;
    }
    return reading;
  }

  object(...path: readonly string[]): Value | undefined {
    const member = this.#member(path);
    return isValue(member) ? member : undefined;
  }

  string(...path: readonly string[]): string | undefined {
    const member = this.#member(path);
    return typeof member === 'string' ? member : undefined;
  }

  number(...path: readonly string[]): number | undefined {
    const member = this.#member(path);
    return typeof member === 'number' ? member : undefined;
  }

  boolean(...path: readonly string[]): boolean | undefined {
    const member = this.#member(path);
    return typeof member === 'boolean' ? member : undefined;
  }

  #member(path: readonly string[]): Member | undefined {
    const reading = this.read(...path);
    return reading.state === 'present' ? reading.value : undefined;
  }

  /** Version by version, Node turns a field such as `path` into an accessor for the symbol `kPath`. */
  #fieldOrSymbol(key: string): Reading {
    const reading = this.field(key);
    if (reading.state !== 'unknown' || !/^\w/.test(key)) return reading;
    const behind = this.field(symbolBehind(key));
    return behind.state === 'present' ? behind : reading;
  }
}

function symbolBehind(key: string): string {
  const name = key.startsWith('_') ? key.slice(1) : key;
  return `@k${name.charAt(0).toUpperCase()}${name.slice(1)}`;
}
