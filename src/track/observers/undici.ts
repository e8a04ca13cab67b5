import { dataProperty, isObject } from '../../engine/preview.js';
import { shared } from '../../engine/shared.js';
import { UNDICI_REQUEST } from '../../model/resource-types.js';
import type { Observer } from './observer.js';
import { listen, withObject } from './channels.js';

/** What undici has published of a request. Over HTTP/2, undici 6 does not tell of the headers that it sends. */
interface Progress {
  readonly socket?: object | undefined;
  readonly status?: number;
}

/** `fetch` and undici have no resource for a request, and keep their sockets in a pool. */
export const observeUndici: Observer = (tracker) => {
  const known = shared('undici progress', () => new WeakMap<object, Progress>());
  // An upgrade is never marked as completed.
  const isOpen = (request: object): boolean =>
    dataProperty(request, 'completed') === false &&
    !dataProperty(request, 'aborted') &&
    !(dataProperty(request, 'upgrade') && known.has(request));
  return listen({
    'undici:request:create': withObject('request', (request) => tracker.noteResource(UNDICI_REQUEST, request, isOpen)),
    'undici:client:sendHeaders': withObject('request', (request, message) => {
      const socket = dataProperty(message, 'socket');
      if (isObject(socket)) known.set(request, { socket });
    }),
    'undici:request:headers': withObject('request', (request, message) => {
      const status = dataProperty(dataProperty(message, 'response'), 'statusCode');
      if (typeof status === 'number' && status >= 200)
        known.set(request, { socket: known.get(request)?.socket, status });
    }),
  });
};
