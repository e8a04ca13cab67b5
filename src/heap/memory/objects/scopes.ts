import { NOTHING, type Objects } from './objects.js';

/** What V8 knows of one scope in the source. */
export interface Scope {
  /** The variables that closures share, in the order of their slots. */
  readonly names: readonly (string | undefined)[];
  /** For a function. */
  readonly functionName: string | undefined;
  readonly inferredName: string | undefined;
  /** The slot in which a function expression keeps itself, if it refers to itself by name. */
  readonly ownSlot: number | undefined;
  /** Where its parameters start. */
  readonly start: number | undefined;
}

/** A scope with this many variables has their names in a hash table. */
const MAX_LISTED_NAMES = 75;
const TABLE_HEADER = 5;
const MAX_VARIABLES = 2 ** 20;

/**
 * Reads a `ScopeInfo`. Which of its parts are there is told by flags that move between versions, so this goes by their
 * shapes: counts, the range (since V8 13), the names, a word for each, the function's name and slot, the name that was
 * inferred for it, and the range (before V8 13).
 */
export function scopeOf(objects: Objects, info: number): Scope {
  const { layout } = objects;
  const countAt = 1 + layout.constant('scopeinfo_idx_ncontextlocals');
  const stated = objects.is(info, 'ScopeInfo') ? (objects.smi(info, countAt) ?? 0) : 0;
  const count = stated > 0 && stated < Math.min(MAX_VARIABLES, objects.copy.endOf(info) - info) ? stated : 0;
  let word = 1 + layout.constant('scopeinfo_idx_first_vars');
  const hasRangeFirst = word > countAt + 1;
  // A module has the number of its imports and exports here.
  if (count > 0 && objects.smi(info, word) !== undefined) word++;
  const isListed = count < MAX_LISTED_NAMES;
  const names = isListed
    ? Array.from({ length: count }, (_, index) => objects.textOf(objects.field(info, word + index)))
    : namesInTable(objects, objects.field(info, word), count);
  const rest = word + (isListed ? count : 1) + count;
  const hasInferredName = objects.smi(info, rest + 2) === undefined;
  return {
    names,
    functionName: objects.textOf(objects.field(info, rest)),
    ownSlot: objects.smi(info, rest + 1),
    inferredName: objects.textOf(objects.field(info, rest + 2)),
    start: objects.smi(info, hasRangeFirst ? countAt + 1 : rest + 2 + Number(hasInferredName)),
  };
}

function namesInTable(objects: Objects, table: number, count: number): (string | undefined)[] {
  const names = Array.from<string | undefined>({ length: count });
  for (let word = TABLE_HEADER, end = objects.wordsOf(table); word + 1 < end; word += 2) {
    const [name, index = NOTHING] = [objects.textOf(objects.field(table, word)), objects.smi(table, word + 1)];
    if (index >= 0 && index < count) names[index] = name;
  }
  return names;
}
