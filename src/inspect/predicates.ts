import { types } from 'node:util';
import { readGenerator } from '../engine/generator.js';
import { bindingOf } from '../engine/internal-slots.js';
import { dataProperty, isObject } from '../engine/preview.js';
import { needingInspector } from './error.js';

/** Any function or class. No signature would admit a class whose constructor is private. */
export type Callable = Function;
/** A class of which nothing more is known. */
export type AnyClass = new (...args: unknown[]) => object;

// No JavaScript has this text: the brackets don't parse.
const NATIVE = /^function [^(]*\(\) \{ \[native code\] \}$/;
const WRAPPER_TEXT = 'function () { [native code] }';

/** Whether `typeof` says so. A class is a function too. */
export function isFunction(value: unknown): value is Callable {
  return typeof value === 'function';
}

/** Whether the value was written with `class`, or is a built-in class such as `Map`. */
export function isClass(value: unknown): value is AnyClass {
  if (typeof value !== 'function' || types.isProxy(value) || value === Symbol || value === BigInt) return false;
  // A method may be named `class`, but has no prototype.
  if (Reflect.getOwnPropertyDescriptor(value, 'prototype')?.writable !== false) return false;
  const text = textOf(value);
  return text.startsWith('class') || NATIVE.test(text);
}

/** Whether the value is an `async` function. An async generator function is not. */
export function isAsyncFunction(value: unknown): value is (...args: unknown[]) => Promise<unknown> {
  return types.isAsyncFunction(value) && !types.isGeneratorFunction(value);
}

/** Whether the value is a `function*`. An async generator function is not. */
export function isGeneratorFunction(value: unknown): value is (...args: unknown[]) => Generator {
  return types.isGeneratorFunction(value) && !types.isAsyncFunction(value);
}

/** Whether the value is an `async function*`. */
export function isAsyncGeneratorFunction(value: unknown): value is (...args: unknown[]) => AsyncGenerator {
  return types.isGeneratorFunction(value) && types.isAsyncFunction(value);
}

/** Whether a `function*` returned the value. */
export function isGenerator(value: unknown): value is Generator {
  return types.isGeneratorObject(value) && !isAsync(value);
}

/** Whether an `async function*` returned the value. */
export function isAsyncGenerator(value: unknown): value is AsyncGenerator {
  return types.isGeneratorObject(value) && isAsync(value);
}

/** Whether the value is a native promise, of any subclass or context. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return types.isPromise(value);
}

/** Whether the value is a promise or has a `then` method. A `then` behind a getter or a proxy is not read. */
export function isAwaitable(value: unknown): value is PromiseLike<unknown> {
  if (!isObject(value)) return false;
  return types.isPromise(value) || typeof dataProperty(value, 'then') === 'function';
}

/** Whether `Function.prototype.bind` made the value. */
export function isBound(value: unknown): value is (...args: unknown[]) => unknown {
  if (typeof value !== 'function' || types.isProxy(value) || textOf(value) !== WRAPPER_TEXT) return false;
  return needingInspector(() => bindingOf(value)) !== null;
}

/** Whether the value is a function of V8, Node's C++ or an add-on. A bound function or a proxy is not. */
export function isNative(value: unknown): value is (...args: unknown[]) => unknown {
  return typeof value === 'function' && !types.isProxy(value) && NATIVE.test(textOf(value)) && !isBound(value);
}

/** Whether the value is what `import * as name` gives. */
export function isModuleNamespace(value: unknown): value is Readonly<Record<string, unknown>> {
  return types.isModuleNamespaceObject(value);
}

/** The code that V8 runs, whatever the function's own `toString` says. */
export function textOf(fn: object): string {
  return Function.prototype.toString.call(fn);
}

function isAsync(generator: object): boolean {
  const tag = dataProperty(generator, Symbol.toStringTag);
  if (tag === 'Generator' || tag === 'AsyncGenerator') return tag === 'AsyncGenerator';
  return needingInspector(() => readGenerator(generator)).isAsync;
}
