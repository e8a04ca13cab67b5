import { findShared, shared } from '../engine/shared.js';
import { nearestOf } from '../model/nearest.js';
import { annotate } from './annotate.js';
import { compiledUsingGlue } from './compiled-using.js';
import { customizationGlue } from './customizations.js';
import { customize } from './customize.js';
import { libraryGlue } from './libraries/index.js';
import { rxjs } from './libraries/rxjs.js';
import { lastOwnerGlue, ownerGlue } from './owners/index.js';
import { retryGlue } from './owners/retry.js';
import { connectionGlue } from './runtime/connection-causes.js';
import { heldGlue, lastHeldGlue, requestGlue } from './runtime/held.js';
import { runtimeGlue } from './runtime/index.js';
import { schedulerGlue } from './schedulers/index.js';
import { generatorGlue } from './streams/generators.js';
import { streamStateGlue } from './streams/index.js';
import { threadGlue } from './threads/index.js';
import type { Glue } from './types.js';
import { warn } from './warn.js';

/** What a function in the queue `globalThis[Symbol.for('taskscope.glue')]` is given. */
export interface GlueApi {
  readonly registerGlue: typeof registerGlue;
  readonly customize: typeof customize;
  readonly annotate: typeof annotate;
}

/**
 * The global object as a library sees it that has no dependency on taskscope but for types. TypeScript can't declare a
 * global under a key from `Symbol.for`, so this takes a cast.
 *
 * @example
 * ((globalThis as GlueGlobal)[Symbol.for('taskscope.glue')] ??= []).push(({ registerGlue }) => registerGlue(glue));
 */
export type GlueGlobal = { [key: symbol]: ((api: GlueApi) => unknown)[] | undefined };

const QUEUE = Symbol.for('taskscope.glue');
const HOOKS = [
  'unwrap',
  'tasks',
  'describeTask',
  'elaborateFrame',
  'describeLeaf',
  'findCause',
  'unwrapContext',
  'elaborateContext',
] as const;

/** Oldest first. The same glue may be registered twice, so each registration has an object of its own. */
const registrations = (): Set<{ readonly glue: Glue }> => shared('registrations', () => new Set());

/**
 * Teaches taskscope about a library. Glue is asked latest first, and replaces earlier or built-in glue of its name.
 *
 * @returns A function that removes the glue, and brings back what it replaced.
 * @example
 * const remove = registerGlue({ name: 'jobs', unwrap: (item) => (item instanceof Job ? item.promise : undefined) });
 */
export function registerGlue(glue: Glue): () => void {
  checkGlue(glue);
  warnOfUnknownHooks(glue);
  const registration = { glue };
  registrations().add(registration);
  return () => void registrations().delete(registration);
}

/** The glue for one extraction, in the order in which it is asked: the program's, then ours. */
export function activeGlue(): readonly Glue[] {
  const faults = runQueue();
  const registered = Array.from(registrations(), ({ glue }) => glue).reverse();
  const byName = new Map<string, Glue>();
  for (const glue of [...registered, ...builtIn(), compiledUsingGlue]) {
    if (!byName.has(glue.name)) byName.set(glue.name, glue);
  }
  return [...faults, ...customizationGlue(), ...byName.values()];
}

/** Whether the program or its libraries have taught us anything. Such glue can run only in their own thread. */
export function hasProgramGlue(): boolean {
  const queue: unknown = Reflect.get(globalThis, QUEUE);
  return (
    registrations().size > 0 || findShared('program-glue') !== undefined || (Array.isArray(queue) && queue.length > 0)
  );
}

/** What the heap shows goes first, then what origins and the source tell, and last what only says where a resolver is. */
function builtIn(): Glue[] {
  return [
    ...schedulerGlue,
    generatorGlue,
    ...threadGlue,
    rxjs,
    connectionGlue,
    retryGlue,
    requestGlue,
    streamStateGlue([...libraryGlue, heldGlue, ...runtimeGlue, lastHeldGlue]),
    ownerGlue,
    ...libraryGlue,
    heldGlue,
    ...runtimeGlue,
    lastOwnerGlue,
    lastHeldGlue,
  ];
}

function runQueue(): Glue[] {
  const queue: unknown = Reflect.get(globalThis, QUEUE);
  const faults: Glue[] = [];
  // One at a time, because an entry may load a library that adds another.
  while (Array.isArray(queue) && queue.length > 0) {
    const entry: unknown = queue.shift();
    try {
      if (typeof entry !== 'function') throw new TypeError(`Expected a function, but got ${typeof entry}`);
      (entry as (api: GlueApi) => void)({ registerGlue, customize, annotate });
    } catch (error) {
      faults.push(faultGlue(error));
    }
  }
  return faults;
}

/** Throws from the first hook that is asked, which takes the fault to a `stack.error`. */
function faultGlue(error: unknown): Glue {
  let reported = false;
  const report = (): undefined => {
    if (reported) return undefined;
    reported = true;
    throw error;
  };
  return { name: "Symbol.for('taskscope.glue')", unwrap: report, elaborateFrame: report, describeLeaf: report };
}

function checkGlue(glue: Glue): void {
  const name: unknown = (glue as Glue | null | undefined)?.name;
  if (typeof glue !== 'object' || typeof name !== 'string' || name === '') {
    throw new TypeError('registerGlue() expects an object with a name, such as { name: "jobs", unwrap }');
  }
  for (const hook of HOOKS) {
    if (glue[hook] !== undefined && typeof glue[hook] !== 'function') {
      throw new TypeError(`The ${hook} of the glue "${name}" must be a function, but got ${typeof glue[hook]}`);
    }
  }
}

/** It may be a hook of a later release, so it is no error. A class may have methods of its own beside its hooks. */
function warnOfUnknownHooks(glue: Glue): void {
  const prototype = Reflect.getPrototypeOf(glue);
  for (const owner of prototype && prototype !== Object.prototype ? [glue, prototype] : [glue]) {
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value !== 'function' || HOOKS.some((hook) => hook === key)) continue;
      const nearest =
        HOOKS.find((hook) => hook.toLowerCase() === key.toLowerCase().replaceAll('_', '')) ?? nearestOf(key, HOOKS);
      const advice = nearest ? `Did you mean ${nearest}?` : `The hooks are ${HOOKS.join(', ')}.`;
      if (nearest || owner === glue)
        warn('UNKNOWN_HOOK', `"${key}" of the glue "${glue.name}" is no hook, and is never called. ${advice}`);
    }
  }
}
