import type { Site } from '../../../model/site.js';
import { WORD_BYTES } from '../process/bytes.js';
import { unknownLayout } from '../unreadable.js';
import { NOTHING, type Objects } from './objects.js';
import { positionAt } from './positions.js';
import { scopeOf } from './scopes.js';
import { Script } from './scripts.js';

/** What all the closures of one function share. */
export interface Shared {
  readonly ref: number;
  /** As it was written. */
  readonly name: string;
  /** What a stack trace falls back on, such as `exports.run`. */
  readonly inferredName: string;
  readonly script: Script | undefined;
  /** Where its parameters start, and where its first token does. */
  readonly start: number;
  readonly token: number;
  /** For one of V8's built-ins. */
  readonly builtin: number | undefined;
}

/** The word of the shared part that leads to its bytecode, or to what the parser noted when it has none yet. */
const DATA = 1;
const NO_TOKEN = 0xffff;

/** The functions of a copy, and the places in them. */
export class Functions {
  readonly scripts = new Map<number, Script>();
  readonly #objects: Objects;
  readonly #shared = new Map<number, Shared | undefined>();
  readonly #sharedAt: number;
  readonly #contextAt: number;

  constructor(objects: Objects) {
    this.#objects = objects;
    this.#sharedAt = objects.layout.word('JSFunction__shared');
    this.#contextAt = objects.layout.word('JSFunction__context');
  }

  /** Undefined for a bound function. */
  sharedOf(closure: number): Shared | undefined {
    const isPlain = this.#objects.kindOf(closure) === 'function' && !this.#objects.is(closure, 'JSBoundFunction');
    return isPlain ? this.sharedAt(this.#objects.field(closure, this.#sharedAt)) : undefined;
  }

  sharedAt(ref: number): Shared | undefined {
    if (!this.#shared.has(ref)) this.#shared.set(ref, this.#read(ref));
    return this.#shared.get(ref);
  }

  contextOf(closure: number): number {
    return this.sharedOf(closure) ? this.#objects.field(closure, this.#contextAt) : NOTHING;
  }

  /** The names of the built-ins that have a part in waits, by their ids. A context has `then` among its slots. */
  builtinsOf(nativeContext: number): Map<number, string> {
    const objects = this.#objects;
    const slots = Array.from({ length: objects.wordsOf(nativeContext) }, (_, index) =>
      objects.field(nativeContext, index),
    );
    const then = slots.map((slot) => this.sharedOf(slot)).find((shared) => shared?.name === 'then')?.builtin;
    if (then === undefined) throw unknownLayout('no Promise.prototype.then');
    return new Map(Object.entries(objects.layout.learnt.builtins).map(([name, id]) => [then + id, name]));
  }

  /** Code that Sparkplug has compiled, or that a profiler has copied, lies between a function and its bytecode. */
  bytecodeOf({ ref }: Shared): number {
    const objects = this.#objects;
    const near = (owner: number): number[] => [1, 2].map((index) => objects.field(owner, index));
    const data = objects.field(ref, DATA);
    const found = [data, ...near(data), ...near(data).flatMap(near)];
    return found.find((each) => objects.is(each, 'BytecodeArray')) ?? NOTHING;
  }

  /** The place in the script of an instruction, given as V8 saves it: from the tagged address of the bytecode. */
  offsetOf(shared: Shared, saved: number): number | undefined {
    const objects = this.#objects;
    const { positions, hasFlagsInOffsets } = objects.layout.learnt.bytecode;
    const bytecode = this.bytecodeOf(shared);
    const instruction = saved + 1 - objects.layout.constant('class_BytecodeArray__data');
    if (instruction < -1 || instruction >= (objects.smi(bytecode, 1) ?? -1)) return undefined;
    const table = objects.bytesIn(objects.field(bytecode, positions / WORD_BYTES));
    return positionAt(table, instruction, hasFlagsInOffsets)?.offset;
  }

  /** As the call site of a stack trace would give it. */
  siteOf({ script, token, name, inferredName }: Shared, offset: number, givenName?: string): Site | undefined {
    const [place, start] = [script?.placeOf(offset), script?.placeOf(token)];
    if (!script || !place) return undefined;
    const functionName = givenName || name || inferredName || null;
    const [functionLine, functionColumn] = [start?.line ?? null, start?.column ?? null];
    return { script: script.name || '<anonymous>', ...place, functionName, functionLine, functionColumn };
  }

  #read(ref: number): Shared | undefined {
    const objects = this.#objects;
    const { layout } = objects;
    if (!objects.is(ref, 'SharedFunctionInfo')) return undefined;
    const named = objects.field(ref, layout.word('SharedFunctionInfo__name_or_scope_info'));
    const scope = objects.is(named, 'ScopeInfo') ? scopeOf(objects, named) : undefined;
    const script = this.#scriptOf(ref);
    const data = script ? objects.field(ref, DATA) : NOTHING;
    const start = scope?.start ?? objects.int(data, layout.constant('class_UncompiledData__start_position'));
    const before = objects.int(ref, layout.constant('class_SharedFunctionInfo__raw_function_token_offset')) & NO_TOKEN;
    return {
      ref,
      name: (scope ? scope.functionName : objects.textOf(named)) ?? '',
      inferredName: (scope ? scope.inferredName : objects.textOf(objects.field(data, 1))) ?? '',
      script,
      start,
      token: before === NO_TOKEN ? start : start - before,
      builtin: script ? undefined : objects.smi(ref, layout.learnt.shared.builtin / WORD_BYTES),
    };
  }

  #scriptOf(shared: number): Script | undefined {
    const objects = this.#objects;
    // Before V8 11.8, a function that the debugger has touched reaches its script through a DebugInfo.
    const name = objects.layout.has('class_SharedFunctionInfo__script') ? 'script' : 'script_or_debug_info';
    const holder = objects.field(shared, objects.layout.word(`SharedFunctionInfo__${name}`));
    const near = objects.is(holder, 'DebugInfo') ? [1, 2, 3].map((index) => objects.field(holder, index)) : [holder];
    const ref = near.find((each) => objects.is(each, 'Script'));
    if (ref !== undefined && !this.scripts.has(ref)) this.scripts.set(ref, new Script(objects, ref));
    return ref === undefined ? undefined : this.scripts.get(ref);
  }
}
