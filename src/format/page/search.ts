import type { StackData } from '../../model/dump.js';
import type { Terms } from './terms.js';

/** The tasks that have every word of a query. */
export interface Matches {
  /** Those that have the words most exactly: `order=42` itself, where the others have `order=420`. */
  readonly best: readonly StackData[];
  readonly others: readonly StackData[];
  /** How exactly the best have them. More is closer. */
  readonly closeness: number;
}

/** How closely a term has a word. */
const [NOT, AS_PART, AS_WORD, AS_WHOLE] = [0, 1, 2, 3];

export function search(tasks: ReadonlyMap<StackData, Terms>, query: string): Matches {
  const words = query.toLowerCase().trim().split(/\s+/);
  const scorers = words.map(scorerOf);
  // A name can have spaces in it.
  const phrase = words.length > 1 ? scorerOf(words.join(' ')) : () => NOT;
  const found: { stack: StackData; score: number }[] = [];
  for (const [stack, terms] of tasks) {
    const scores = scorers.map((scorer) => scorer(terms));
    if (!scores.includes(NOT)) found.push({ stack, score: scores.reduce((a, b) => a + b, phrase(terms)) });
  }
  const closeness = found.reduce((most, { score }) => Math.max(most, score), NOT);
  return {
    best: found.filter(({ score }) => score === closeness).map(({ stack }) => stack),
    others: found.filter(({ score }) => score < closeness).map(({ stack }) => stack),
    closeness,
  };
}

/** Tells how closely a task's terms have the word. Most lists of terms are shared by many tasks, and are read once. */
function scorerOf(word: string): (terms: Terms) => number {
  const asWord = new RegExp(
    `(?<![\\p{L}\\p{N}_])${word.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')}(?![\\p{L}\\p{N}_])`,
    'iu',
  );
  const ofTerm = (term: string): number => {
    const lower = term.toLowerCase();
    if (!lower.includes(word)) return NOT;
    return lower === word ? AS_WHOLE : asWord.test(term) ? AS_WORD : AS_PART;
  };
  const known = new Map<readonly string[], number>();
  const ofList = (list: readonly string[]): number => {
    if (!known.has(list)) known.set(list, highest(list, ofTerm));
    return known.get(list)!;
  };
  return ({ own, shared }) => Math.max(highest(own, ofTerm), highest(shared, ofList));
}

function highest<Item>(items: readonly Item[], score: (item: Item) => number): number {
  return items.reduce((most, item) => Math.max(most, score(item)), NOT);
}
