import { types } from 'node:util';
import { withInspector } from '../../engine/inspector.js';
import { nodeRequire } from '../../engine/load-own.js';
import { dataProperty, isObject } from '../../engine/preview.js';
import { objectsWith } from '../../engine/query-objects.js';
import type { FrameData } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';
import { fileOfScript } from '../../source/files.js';
import { siteOf } from '../frame-site.js';

// `() => activeCount`, or `get pending() { return this.#pending; }`.
const PLAIN_GETTER = /^(\(\)\s*=>\s*\w+|get \w+\(\)\s*\{\s*return this\.#?\w+;\s*\})$/;

/** The live objects that have one of the prototypes. Empty where they can't be had. */
export function instancesOf(prototypes: Iterable<unknown>): object[] {
  const find = (prototype: object): object[] => withInspector((inspector) => objectsWith(inspector, prototype));
  // The inspector may be denied, or not built in.
  return orElse(() => [...new Set(prototypes)].filter(isObject).flatMap(find), []);
}

/** The live instances of the class that the scripts of these frames export. */
export function exportedInstances(frames: readonly (FrameData | undefined)[]): object[] {
  return instancesOf(scriptsOf(frames).map((script) => exportedPrototype(script)));
}

/** The scripts that the frames run in. */
export function scriptsOf(frames: readonly (FrameData | undefined)[]): string[] {
  return [...new Set(frames.flatMap((frame) => (frame && siteOf(frame)?.script) ?? []))];
}

/** The prototype of a class that a script exports. Only a module that has run is asked, so this loads nothing. */
export function exportedPrototype(script: string, name = 'default'): unknown {
  const load = nodeRequire();
  const file = fileOfScript(script);
  let exported: unknown = load.cache[file]?.exports;
  try {
    if (!exported && /^file:[^?#]*$/.test(script) && canRequireQuietly()) exported = load(file);
  } catch {
    return undefined;
  }
  const member: unknown = types.isModuleNamespaceObject(exported)
    ? Reflect.get(exported as object, name)
    : dataProperty(exported, name);
  return dataProperty(member ?? dataProperty(exported, 'default') ?? exported, 'prototype');
}

// Node 22.12 warns of it.
const canRequireQuietly = (): boolean => !process.version.startsWith('v22.12.');

/** A property along a path. Of getters, it runs only one whose text shows that it does no more than return a field. */
export function read(object: unknown, ...path: readonly string[]): unknown {
  return path.reduce((owner, key) => dataProperty(owner, key) ?? plainGetterValue(owner, key), object);
}

/** Like {@link read}, and NaN for what is no number. */
export function readNumber(object: unknown, ...path: readonly string[]): number {
  const value = read(object, ...path);
  return typeof value === 'number' ? value : NaN;
}

/** The size of the Map or Set at a key, and NaN for anything else. */
export function readSize(object: unknown, key: string): number {
  const value = read(object, key);
  if (types.isMap(value)) return Reflect.get(Map.prototype, 'size', value);
  return types.isSet(value) ? Reflect.get(Set.prototype, 'size', value) : NaN;
}

function plainGetterValue(object: unknown, key: string): unknown {
  for (let owner = object; isObject(owner) && !types.isProxy(owner); owner = Reflect.getPrototypeOf(owner)) {
    const descriptor: { get?: unknown } | undefined = Reflect.getOwnPropertyDescriptor(owner, key);
    if (!descriptor) continue;
    const { get } = descriptor;
    if (typeof get !== 'function' || !PLAIN_GETTER.test(Function.prototype.toString.call(get))) return undefined;
    // The prototype of a subclass has none of the private fields.
    return orElse(() => Reflect.apply(get, object, []) as unknown, undefined);
  }
  return undefined;
}
