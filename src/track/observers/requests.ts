import { dataProperty, isObject } from '../../engine/preview.js';
import type { Observer } from './observer.js';
import { requestLabel } from '../../format/request-label.js';
import { listen, withObject } from './channels.js';

/** Names the task of each incoming request by its method and route, or by its path until it has a route. */
export const requests: Observer = (tracker) => {
  const fastifyServers = new WeakSet<object>();
  return listen({
    'http.server.request.start': withObject('request', (request, message) => {
      const method = dataProperty(request, 'method');
      const url = dataProperty(request, 'url');
      if (typeof method !== 'string' || typeof url !== 'string') return;
      const server = dataProperty(message, 'server');
      // Express notes the route on the request. A WeakRef costs too much to make for nothing.
      const weak = isObject(server) && fastifyServers.has(server) ? undefined : new WeakRef(request);
      tracker.enterTask(() => nameOf(method, url, weak?.deref()));
    }),
    'fastify.initialization': withObject('fastify', (fastify) => {
      const server = dataProperty(fastify, 'server');
      if (isObject(server)) fastifyServers.add(server);
    }),
    'tracing:fastify.request.handler:start': withObject('request', (request, message) => {
      const method = dataProperty(dataProperty(request, 'raw'), 'method');
      const url = dataProperty(dataProperty(message, 'route'), 'url');
      if (typeof method === 'string' && typeof url === 'string') tracker.enterTask(() => `${method} ${url}`);
    }),
  });
};

function nameOf(method: string, url: string, request: object | undefined): string {
  const route = dataProperty(dataProperty(request, 'route'), 'path');
  const base = dataProperty(request, 'baseUrl');
  if (typeof route !== 'string' || typeof base !== 'string') return requestLabel(method, '', url, false);
  return requestLabel(method, '', base, false) + (base && route === '/' ? '' : route);
}
