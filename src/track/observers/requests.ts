import { dataProperty, isObject, symbolProperty } from '../../engine/preview.js';
import { requestLabel, routeLabel } from '../../format/request-label.js';
import { listen, withObject } from './channels.js';
import type { Observer } from './observer.js';

/** Makes each incoming request a task, named by its method and route, or by its path until it has a route. */
export const requests: Observer = (tracker) => {
  const fastifyServers = new WeakSet<object>();
  // Before Node 22.17, HTTP/2 has no channel. A session announces each new stream in a tick, with these arguments.
  tracker.onTick((tick, args) => {
    if (args[1] !== 'stream') return;
    const [session, , stream, headers] = args;
    const [method, path] = [dataProperty(headers, ':method'), dataProperty(headers, ':path')];
    const handle = symbolProperty(session, 'server') && symbolProperty(stream, 'kHandle');
    if (!isObject(handle) || typeof method !== 'string' || typeof path !== 'string') return;
    tracker.startRequest(stream as object, () => requestLabel(method, '', path, false), hasHandle, [tick, handle]);
  });
  return listen({
    'http.server.request.start': withObject('request', (request, message) => {
      const method = dataProperty(request, 'method');
      const url = dataProperty(request, 'url');
      const response = dataProperty(message, 'response');
      if (typeof method !== 'string' || typeof url !== 'string' || !isObject(response)) return;
      const server = dataProperty(message, 'server');
      // Express notes the route on the request. A WeakRef costs too much to make for nothing.
      const weak = isObject(server) && fastifyServers.has(server) ? undefined : new WeakRef(request);
      tracker.startRequest(response, nameOf(method, url, weak), isUnanswered);
    }),
    'fastify.initialization': withObject('fastify', (fastify) => {
      const server = dataProperty(fastify, 'server');
      if (isObject(server)) fastifyServers.add(server);
    }),
    'tracing:fastify.request.handler:start': withObject('request', (request, message) => {
      const raw = dataProperty(request, 'raw');
      const response = dataProperty(dataProperty(message, 'reply'), 'raw');
      const plainMethod = dataProperty(raw, 'method');
      const method = plainMethod ?? dataProperty(symbolProperty(raw, 'headers'), ':method');
      const url = dataProperty(dataProperty(message, 'route'), 'url');
      const noted = plainMethod ? response : symbolProperty(raw, 'stream');
      if (typeof method === 'string' && typeof url === 'string' && isObject(noted)) {
        tracker.resumeRequest(noted, `${method} ${url}`);
      }
    }),
  });
};

function nameOf(method: string, url: string, weak: WeakRef<object> | undefined): () => string {
  return () => {
    const request = weak?.deref();
    const route = dataProperty(dataProperty(request, 'route'), 'path');
    const base = dataProperty(request, 'baseUrl');
    return typeof route === 'string' && typeof base === 'string'
      ? routeLabel(method, base, route)
      : requestLabel(method, '', url, false);
  };
}

/** A response that is queued behind another has no socket, and does not hear when the connection breaks. */
function isUnanswered(response: object): boolean {
  if (dataProperty(response, 'finished') || dataProperty(response, 'destroyed')) return false;
  return isObject(dataProperty(response, 'socket')) || hasHandle(dataProperty(dataProperty(response, 'req'), 'socket'));
}

function hasHandle(stream: unknown): boolean {
  return isObject(symbolProperty(stream, 'kHandle'));
}
