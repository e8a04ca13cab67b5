import { shared } from '../../../engine/shared.js';
import type { Observer } from '../../observer.js';
import { listen } from './channels.js';

export const UNDICI_REQUEST = 'undici:request';

/** How far a request has got. One that has no progress has no connection yet. */
export interface Progress {
  readonly socket: object;
  status?: number;
}

interface Message {
  readonly request: { readonly completed?: boolean; readonly aborted?: boolean; readonly upgrade?: unknown };
  readonly socket: object;
  readonly response: { readonly statusCode: number };
}

export const progress = (): WeakMap<object, Progress> => shared('undici progress', () => new WeakMap());

/** `fetch` and undici have no resource for a request, and keep their sockets in a pool. */
export const observeUndici: Observer = (tracker) => {
  const known = progress();
  // An upgrade is never marked as completed.
  const isOpen = (request: Message['request']): boolean =>
    !request.completed && !request.aborted && !(request.upgrade && known.has(request));
  return listen<Message>({
    'undici:request:create': ({ request }) => tracker.noteResource(UNDICI_REQUEST, request, isOpen),
    'undici:client:sendHeaders': ({ request, socket }) => known.set(request, { socket }),
    'undici:request:headers': ({ request, response: { statusCode } }) => {
      const sent = known.get(request);
      if (sent && statusCode >= 200) sent.status = statusCode;
    },
  });
};
