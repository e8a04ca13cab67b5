/** What a field can hold. */
export type Member = Value | string | number | boolean | null;

/** The answer to one read. `unknown` means that there may be a value, which this view can't see. */
export type Reading =
  { readonly state: 'present'; readonly value: Member } | { readonly state: 'absent' } | { readonly state: 'unknown' };

/**
 * A read-only view of one of the program's objects, live or in a heap snapshot. It runs none of the program's code.
 * In one extraction, one Value stands for one object.
 *
 * A path is a list of keys. A key is a property, an index, `#name` for a private field, `@name` for a symbol with that
 * description, or `get name` for a getter itself. On a function or a scope it may also be a variable that it can see.
 * `[[Scope]]` is the scope around a function or a scope, and `[[BoundThis]]` a bound function's `this`. `[[Promise]]` is
 * the promise of a resolver, and `[[Delegate]]` the iterator of a generator's `yield*`. Only a heap has those.
 * `[[Variables]]` is a generator's variables, `this` among them.
 * A getter is never run. Where Node has put one in the place of a field, `path` reads the symbol `kPath` behind it.
 *
 * @example
 * const limit = pool.number('options', 'max');
 * const waiting = pool.object('#waiters')?.size;
 */
export interface Value {
  /** `scope` stands for the variables that a library's closures share. */
  readonly type: 'object' | 'function' | 'scope';
  /** Such as `Pool`, `Array` or `Object`. For a function, `Function`. */
  readonly className: string;
  /** The package that defines its class, or the function: `node` for Node's, null for the user's. Undefined if unknown. */
  readonly package: string | null | undefined;
  /** The version of that package, where it is known. */
  readonly version: string | undefined;
  /** For a function: its name. */
  readonly functionName: string | undefined;
  /** Whether it is a function that the constructor of a promise made. */
  readonly isResolver: boolean;
  /** For a function: whether it may use this variable of a scope around it, or this field, as in `deferred.resolve`. */
  mayUse(variable: string): boolean;
  /** The user's own name for it, such as `db.client.pool`. Known only when the heap was read. */
  readonly name: string | undefined;
  /** How many members an array, a Map or a Set has. */
  readonly size: number | undefined;
  /** The members of an array or a Set, or the values of a Map, in order. Those that are unknown are left out. */
  members(): readonly Member[];
  /** The value that a Map has for a string. */
  get(key: string): Value | undefined;
  /** The keys of its own fields, or a scope's own variables. */
  keys(): readonly string[];
  /** What is at the end of the path. */
  read(...path: readonly string[]): Reading;
  /** Like each of the next three, it gives undefined for what is absent, unknown or of another type. */
  object(...path: readonly string[]): Value | undefined;
  string(...path: readonly string[]): string | undefined;
  number(...path: readonly string[]): number | undefined;
  boolean(...path: readonly string[]): boolean | undefined;
}
