import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { IncomingMessage } from 'node:http';
import { dataProperty } from '../../engine/preview.js';
import type { Observer } from '../observer.js';
import { requestLabel } from '../runtime/endpoints/request-label.js';

interface Messages {
  'http.server.request.start': { readonly request: IncomingMessage; readonly server: object };
  'fastify.initialization': { readonly fastify?: { readonly server?: object } };
  'tracing:fastify.request.handler:start': {
    readonly request?: { readonly raw?: IncomingMessage };
    readonly route?: { readonly url?: string };
  };
}

/** Names the task of each incoming request by its method and route, or by its path until it has a route. */
export const requests: Observer = (tracker) => {
  const fastifyServers = new WeakSet<object>();
  const listeners: { [Name in keyof Messages]: (message: Messages[Name]) => void } = {
    'http.server.request.start'({ request, server }) {
      const { method, url = '' } = request;
      // Express notes the route on the request. A WeakRef costs too much to make for nothing.
      const weak = fastifyServers.has(server) ? undefined : new WeakRef(request);
      tracker.enterTask(() => nameOf(method, url, weak?.deref()));
    },
    'fastify.initialization'({ fastify }) {
      if (fastify?.server) fastifyServers.add(fastify.server);
    },
    'tracing:fastify.request.handler:start'({ request, route }) {
      const method = request?.raw?.method;
      const url = route?.url;
      if (method && url) tracker.enterTask(() => `${method} ${url}`);
    },
  };
  const entries = Object.entries(listeners) as [string, (message: unknown) => void][];
  for (const [name, listener] of entries) subscribe(name, listener);
  return () => {
    for (const [name, listener] of entries) unsubscribe(name, listener);
  };
};

function nameOf(method: string | undefined, url: string, request: object | undefined): string {
  const route = dataProperty(dataProperty(request, 'route'), 'path');
  const base = dataProperty(request, 'baseUrl');
  if (typeof route !== 'string' || typeof base !== 'string') return requestLabel(method, '', url, false);
  return requestLabel(method, '', base, false) + (base && route === '/' ? '' : route);
}
