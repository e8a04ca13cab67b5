import { plainKey } from '../../model/keys.js';
import { NONE } from '../heap.js';
import type { Scan } from '../scan.js';
import { contentsOf } from '../values/contents.js';
import { linksTo, type Link } from './referrers.js';

/** The emitter that has a listener, and the event. */
export interface Listening {
  readonly emitter: number;
  readonly event: string;
}

const BY_EVENT = /^(?:events|(?:event)?listeners(?:map)?|eventhandlers|eventsmap)$/;
/** A name with digits in it may be made of an id or a token. */
const EVENT_NAME = /^(?:SIG[A-Z\d]+|@?[a-z][a-z:._/ -]{0,39})$/i;
/** A list, an entry of it, and a wrapper for `once`. */
const MAX_STEPS = 4;
const MAX_LINKED = 1000;

/** Whether the link is to a listener, in a table by event such as EventEmitter, EventTarget and their like have. */
export function listeningAt(scan: Scan, start: Link, showsValues: boolean): Listening | undefined {
  let link: Link | undefined = start;
  for (let steps = 0, linked = 0; link && link.type !== 'variable' && steps < MAX_STEPS && linked < MAX_LINKED;) {
    const above = linksTo(scan, link.from);
    const table = above.find(({ key }) => BY_EVENT.test(plainKey(key)));
    const event = table && eventAt(scan, link);
    if (event) return { emitter: table.from, event: showsValues || EVENT_NAME.test(event) ? event : '…' };
    // An EventTarget keeps a linked list for each event.
    const previous: Link | undefined =
      scan.heap.name(link.from) === 'Listener' ? above.find(({ key }) => key === 'next') : undefined;
    if (previous) linked++;
    else steps++;
    link = previous ?? above.find(({ type, key }) => type !== 'variable' && key !== 'previous');
  }
  return undefined;
}

function eventAt({ heap }: Scan, { type, from, key, to }: Link): string | undefined {
  if (type === 'field') return key;
  const { keys, members = [] } = contentsOf(heap, from) ?? {};
  const name = keys?.[members.indexOf(to)] ?? NONE;
  return heap.type(name) === 'string' ? heap.name(name) : undefined;
}
