import type { Observer } from '../../observer.js';
import { listen } from './channels.js';

export const HTTP_REQUEST = 'http:request';

/** A request has no resource until its agent gives it a socket. Node 20 does not have this channel. */
export const observeHttp: Observer = (tracker) =>
  listen<{ readonly request: { readonly destroyed: boolean } }>({
    'http.client.request.created': ({ request }) =>
      tracker.noteResource(HTTP_REQUEST, request, ({ destroyed }) => !destroyed),
  });
