import { inspect, type InspectOptions } from 'node:util';

let target: object | undefined;
let result: object | undefined;
let step: 'start' | 'result' | 'done' = 'done';
let isSupported: boolean | undefined;

/**
 * The object that a settled promise has as its result: undefined for a primitive, and null when it can't be read.
 * For a proxy it is the target. It takes about 2 µs, adds no reaction, and runs none of the program's code.
 *
 * Only the inspector and `util.inspect` can read a result without `then`, and the inspector takes fifty times as long.
 * `inspect` calls `stylize` on its own state, and asks that state's `seen` list about each object before it looks at it.
 * So this inspects `[null, promise]`, swaps the list while `null` is styled, and answers that the result was seen already.
 */
export function resultOf(promise: object): object | undefined | null {
  isSupported ??= read(Promise.resolve(SEEN)) === SEEN;
  return isSupported && isPlain(promise) ? read(promise) : null;
}

const SEEN = {
  length: 0,
  push(): void {},
  pop(): void {},
  includes(value: object): boolean {
    if (step !== 'result') return true;
    if (value === target) return false;
    result = value;
    step = 'done';
    return true;
  },
};

// Each default that the program could have changed for the worse is set.
const OPTIONS: InspectOptions & { stylize: unknown } = {
  colors: false,
  customInspect: false,
  showProxy: false,
  showHidden: false,
  getters: false,
  depth: 1,
  compact: true,
  maxArrayLength: 2,
  maxStringLength: 0,
  stylize(this: { seen: unknown }): string {
    if (step === 'start') this.seen = SEEN;
    step = step === 'start' ? 'result' : 'done';
    return '';
  },
};

function read(promise: object): object | undefined {
  target = promise;
  step = 'start';
  try {
    inspect([null, promise], OPTIONS);
    return result;
  } finally {
    target = result = undefined;
  }
}

/** `inspect` would run the getters of a subclass. Another context's `Promise` is as good as ours. */
function isPlain(promise: object): boolean {
  const prototype = Reflect.getPrototypeOf(promise);
  if (prototype === Promise.prototype) return true;
  return prototype !== null && Reflect.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value === 'Promise';
}
