import { foldIds } from './path-ids.js';
import { tally } from './quantities.js';

/** A description, and how many tasks it is true of. */
export type Variant = readonly [text: string, count: number];

const MOST_IDS = 4;
const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 };
const TIME = /(\d+(?:\.\d+)?) (ms|s|min|h|d)\b/g;
/** A length of time, an index, or a count or a place before a word. A number that names something, as a port or a pid does, is neither. */
const AMOUNT =
  /(?<=^|[ (]|\w\[(?=\d+\]))(?<!(?:port|pid|thread|fd|worker|line) )(\d+(?=\])|(?:\d+(?:\.\d+)? (?:ms|s|min|h|d)\b(?: (?=\d))?)+|\d{1,3}(?:,?\d{3})*(?:st|nd|rd|th)?(?= [a-z]))/;

/**
 * The different descriptions of alike tasks, the most common first. Those that differ only in amounts or ids become
 * one, such as `timer, fires in 900 ms to 58 s`.
 */
export function variantsOf(descriptions: readonly string[]): Variant[] {
  const distinct = tally(foldIds(descriptions, MOST_IDS));
  if (distinct.length === 1) return distinct;
  // Splitting leaves the words at the even places, and the amounts at the odd ones.
  const families = new Map<string, { least: string[]; most: string[]; count: number }>();
  for (const [description, count] of distinct) {
    const parts = description.split(AMOUNT);
    const key = JSON.stringify(parts.filter((_, index) => index % 2 === 0));
    if (!families.has(key)) families.set(key, { least: parts, most: [...parts], count: 0 });
    const family = families.get(key)!;
    family.count += count;
    for (let index = 1; index < parts.length; index += 2) {
      const size = sizeOf(parts[index]!);
      if (size < sizeOf(family.least[index]!)) family.least[index] = parts[index]!;
      if (size > sizeOf(family.most[index]!)) family.most[index] = parts[index]!;
    }
  }
  return [...families.values()]
    .sort((a, b) => b.count - a.count)
    .map(({ least, most, count }) => [
      least.map((part, index) => (part === most[index] ? part : `${part} to ${most[index]}`)).join(''),
      count,
    ]);
}

/** Those that differ by more than a number come first, so that one odd host is not lost among a thousand requests. */
export function mostDifferent(variants: readonly Variant[], limit: number): Variant[] {
  const patterns = new Map<string, Variant>();
  for (const variant of variants) {
    const pattern = variant[0].replace(/\d+/g, '0');
    if (!patterns.has(pattern)) patterns.set(pattern, variant);
    if (patterns.size === limit) break;
  }
  return [...new Set([...patterns.values(), ...variants.slice(0, limit)])].slice(0, limit);
}

function sizeOf(amount: string): number {
  const times = [...amount.matchAll(TIME)];
  if (times.length === 0) return Number.parseInt(amount.replaceAll(',', ''));
  return times.reduce((sum, [, number, unit]) => sum + Number(number) * UNIT_MS[unit!]!, 0);
}
