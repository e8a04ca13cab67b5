import { PartialValue } from './partial-value.js';
import type { Member, Reading, Value } from './value.js';

/** What a source can tell of a suspended call's variables. */
export interface VariableSource {
  /** `this` is among the names. */
  read(name: string): Reading;
  names(): readonly string[];
  /** All that the call holds, with a name or not. */
  held(): readonly Reading[];
}

/** The view of a generator's `[[Variables]]`. */
export class Variables extends PartialValue implements Value {
  readonly type = 'scope';
  readonly className = 'Object';
  readonly package = undefined;
  readonly version = undefined;
  readonly functionName = undefined;
  readonly name = undefined;
  readonly size = undefined;
  readonly #source: VariableSource;

  constructor(source: VariableSource) {
    super();
    this.#source = source;
  }

  members(): Member[] {
    return this.#source.held().flatMap((reading) => (reading.state === 'present' ? [reading.value] : []));
  }

  get(): undefined {
    return undefined;
  }

  keys(): readonly string[] {
    return this.#source.names();
  }

  protected field(key: string): Reading {
    return this.#source.read(key);
  }
}
