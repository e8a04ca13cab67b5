import { pushTo } from '../model/lists.js';

/** The path in a request's label, such as `GET /users/7` or `POST https://host/v1/orders/o_12`. */
const PATH = /(?<=\b[A-Z]{3,} (?:\w+:\/\/[^\s/]*)?)\/[^\s,;"]*/g;
/** A segment that has a digit and is no version, or one that was masked. */
const ID = /(?<=\/)(?!v\d+(?:\/|$))[^/]*[\d…][^/]*/g;

/** The same text for labels that differ only by the ids in their paths. */
export function withoutIds(text: string): string {
  return replaceIds(text, () => '…');
}

/**
 * For each text, what it has in common with those that differ from it only by ids: `POST /teams/1/hooks/…`.
 * Up to `mostListed` ids in one place are listed: `GET /users/{3,7}`.
 */
export function foldIds(texts: readonly string[], mostListed = 1): string[] {
  const families = new Map<string, string[]>();
  for (const text of new Set(texts)) pushTo(families, withoutIds(text), text);
  const folded = new Map<string, string>();
  for (const family of families.values()) {
    const places = new Map<number, string[]>();
    for (const text of family) replaceIds(text, (id, place) => (pushTo(places, place, id), id));
    const common = replaceIds(family[0]!, (first, place) => {
      const ids = [...new Set(places.get(place))];
      return ids.length === 1 ? first : ids.length <= mostListed ? `{${ids.join(',')}}` : '…';
    });
    for (const text of family) folded.set(text, common);
  }
  return texts.map((text) => folded.get(text)!);
}

function replaceIds(text: string, replace: (id: string, place: number) => string): string {
  let place = 0;
  return text.replace(PATH, (path) => path.replace(ID, (id) => replace(id, place++)));
}
