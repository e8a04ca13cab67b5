import { types } from 'node:util';
import type { FrameData } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';
import { isValue } from '../../model/partial-value.js';
import type { Value } from '../../model/value.js';
import { fileOfScript } from '../../source/files.js';
import { siteOf } from '../frame-site.js';
import type { Wait } from '../types.js';

/** Private fields and a closure's variables are read through the inspector, which is too slow for more instances. */
export const MAX_CLOSED_INSTANCES = 100;

/** The live instances of the class that the scripts of these frames export. */
export function exportedInstances(wait: Wait, frames: readonly (FrameData | undefined)[]): Value[] {
  return instancesIn(wait, scriptsOf(frames));
}

/** The live instances of the class that the scripts export under that name. */
export function instancesIn(wait: Wait, scripts: readonly string[], name = 'default'): Value[] {
  const classes = new Set(scripts.map((script) => orElse(() => exportOf(script, name), undefined)));
  return [...classes].flatMap((each) => (typeof each === 'function' ? wait.instancesOf(each) : []));
}

/** The scripts that the frames run in. */
export function scriptsOf(frames: readonly (FrameData | undefined)[]): string[] {
  return [...new Set(frames.flatMap((frame) => (frame && siteOf(frame)?.script) ?? []))];
}

/** The objects in the collection at the end of the path. */
export function objectsIn(owner: Value, ...path: readonly string[]): Value[] {
  return (owner.object(...path)?.members() ?? []).filter(isValue);
}

/** Only a module that has run is asked, so this loads nothing. */
function exportOf(script: string, name: string): unknown {
  const file = fileOfScript(script);
  // A bundler would try to follow an imported `createRequire`.
  const load = process.getBuiltinModule('node:module').createRequire(file);
  const isLoadedModule = /^file:[^?#]*$/.test(script) && canRequireQuietly();
  const exported: unknown = load.cache[file]?.exports ?? (isLoadedModule ? load(file) : undefined);
  const field = (key: string): unknown =>
    types.isModuleNamespaceObject(exported)
      ? Reflect.get(exported as object, key)
      : Object.getOwnPropertyDescriptor(exported, key)?.value;
  return field(name) ?? field('default') ?? exported;
}

// Node 22.12 warns of it.
const canRequireQuietly = (): boolean => !process.version.startsWith('v22.12.');
