import { pushTo } from '../model/lists.js';

/** The path in a request's label, such as `GET /users/7` or `POST https://host/v1/orders/o_12`. */
const PATH = /(?<=\b[A-Z]{3,} (?:\w+:\/\/[^\s/]*)?)\/[^\s,;"]*/g;
/** A segment that has a digit and is no version. */
const ID = /(?<=\/)(?!v\d+(?:\/|$))[^/]*\d[^/]*/g;

/** The same text for labels that differ only by the ids in their paths. */
export function withoutIds(text: string): string {
  return text.replace(PATH, (path) => path.replace(ID, '…'));
}

/** For each text, what it has in common with those that differ from it only by ids: `POST /teams/1/hooks/…`. */
export function foldIds(texts: readonly string[]): string[] {
  const families = new Map<string, string[]>();
  for (const text of new Set(texts)) pushTo(families, withoutIds(text), text);
  const folded = new Map<string, string>();
  for (const [pattern, family] of families) {
    const members = family.map((text) => text.split('/'));
    const common = pattern
      .split('/')
      .map((part, index) => (members.every((each) => each[index] === members[0]![index]) ? members[0]![index] : part))
      .join('/');
    for (const text of family) folded.set(text, common);
  }
  return texts.map((text) => folded.get(text)!);
}
