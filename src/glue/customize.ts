import type { Callable } from '../model/callable.js';
import type { FrameData } from '../model/dump.js';
import { addCustomization } from './customizations.js';
import type { FrameCall, FrameChange } from './types.js';

/** How the frames of one function are shown. */
export interface Customization extends Pick<FrameChange, 'hide' | 'hideLine' | 'prune'> {
  /** Decides when a dump is taken. What it returns overrides the other options. */
  readonly elaborate?: (frame: FrameData, call: FrameCall) => FrameChange | undefined;
}

/** Works as a standard decorator, and as one of TypeScript's `experimentalDecorators`. */
export interface CustomizeDecorator {
  <Method extends Callable>(method: Method, context: DecoratorContext): Method;
  <This, Value>(field: undefined, context: ClassFieldDecoratorContext<This, Value>): (value: Value) => Value;
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void;
}

/**
 * Changes how a function's frames are shown, and returns the function itself. It holds for every closure of that code.
 *
 * @example
 * const retry = customize(async (work) => { … }, { hide: true });
 */
export function customize<Fn extends Callable>(fn: Fn, customization: Customization): Fn;
/**
 * Makes a method decorator.
 *
 * @example
 * class Pool { \@customize({ prune: true }) async acquire() { … } }
 */
export function customize(customization: Customization): CustomizeDecorator;
export function customize(first: unknown, second?: unknown): unknown {
  if (typeof first === 'object' && first !== null && second === undefined) return decoratorFor(checked(first));
  return apply(first, checked(second));
}

function decoratorFor(customization: Customization): (...args: unknown[]) => unknown {
  return (target, context, descriptor) => {
    if (typeof context === 'object') {
      const isField = (context as DecoratorContext | null)?.kind === 'field';
      return isField ? (value: unknown) => apply(value, customization) : apply(target, customization);
    }
    if (context === undefined) return apply(target, customization);
    const { value, get, set } = (descriptor ?? {}) as Partial<Record<'value' | 'get' | 'set', unknown>>;
    apply(value ?? get ?? set, customization);
    return undefined;
  };
}

function apply(fn: unknown, customization: Customization): unknown {
  if (typeof fn !== 'function') throw new TypeError(`customize() expects a function or a method, but got ${typeof fn}`);
  addCustomization(fn, customization);
  return fn;
}

function checked(options: unknown): Customization {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`customize() expects options such as { hide: true }, but got ${typeof options}`);
  }
  const expected: Record<string, string> = {
    hide: 'boolean',
    hideLine: 'boolean',
    prune: 'boolean',
    elaborate: 'function',
  };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(expected, name)) {
      throw new TypeError(`customize() has no option "${name}". It has ${Object.keys(expected).join(', ')}`);
    }
    if (typeof value !== expected[name]) {
      throw new TypeError(`The option ${name} of customize() must be a ${expected[name]}, but got ${typeof value}`);
    }
  }
  return Object.fromEntries(given);
}
