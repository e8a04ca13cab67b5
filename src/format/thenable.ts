import type { ThenableData } from '../model/dump.js';
import { escapeText } from './escape.js';
import { placeLabel } from './positions.js';

/** `a thenable Query, with its then at db.js:8`. `isEnd` says that nothing more is known of the wait. */
export function thenableLabel(thenable: ThenableData, folder: string | null, isEnd = false): string {
  const { className, likely, accidental } = thenable;
  const place = placeLabel(thenable, folder)?.replace(/^(?:.*[\\/])?node_modules[\\/]/, '');
  const name = className ? ` ${escapeText(className, 120)}` : '';
  const what = accidental
    ? `a Proxy that only looks like a thenable${place ? ` because ${place} answers to "then"` : ''}`
    : `a thenable${name}${isEnd ? ' that has not called back' : ''}${place ? `, with its then at ${place}` : ''}`;
  return likely ? `what seems to be ${what}` : what;
}
