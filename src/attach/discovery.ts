import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { hostAndPort } from '../format/address.js';
import { hostFor, type Listener } from './os/target.js';

/** The inspector answers HTTP from a thread of its own, however busy the program is. */
export const HTTP_MS = 15_000;

export interface FoundInspector {
  readonly listener: Listener;
  /** What a connection needs. Undefined when `--inspect-publish-uid` keeps it back. */
  readonly id: string | undefined;
}

/** The first of these that is an inspector. What the main event loop serves is the program's, and is not touched. */
export async function firstInspector(listeners: readonly Listener[]): Promise<FoundInspector | undefined> {
  for (const listener of listeners) {
    const found = listener.loop === 'main' ? undefined : await inspectorAt(listener).catch(() => undefined);
    if (found) return found;
  }
  return undefined;
}

/** The address of the inspector's WebSocket. */
export function urlOf({ address, port }: Listener, id: string): string {
  return `ws://${hostAndPort(hostFor(address), port)}/${id}`;
}

async function inspectorAt(listener: Listener): Promise<FoundInspector | undefined> {
  const [host, port] = [hostFor(listener.address), listener.port];
  const request = get({ host, port, path: '/json/list', agent: false, signal: AbortSignal.timeout(HTTP_MS) });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  const { httpVersion, statusCode, statusMessage } = response;
  // That odd status line is the inspector's own.
  if (httpVersion === '1.0' && statusCode === 404 && statusMessage === 'OK') {
    response.destroy();
    return { listener, id: undefined };
  }
  const [{ id }] = (await json(response)) as [{ id: string }];
  // Only the id is taken from the answer, so that no answer can lead anywhere else.
  return /^[\da-f-]{36}$/.test(id) ? { listener, id } : undefined;
}
