// Node does not count the bytes of a body. They are what its connection has carried, less the head of the message.
import { formatCount } from '../../../format/quantities.js';
import type { Host } from '../../../model/host.js';
import type { Value } from '../../../model/value.js';
import { streamFlag } from '../internals.js';

/** A body that is not yet as long as its `Content-Length`. */
export interface Shortfall {
  readonly has: number;
  readonly length: number;
}

/** `5 of the 23 bytes of its Content-Length`. */
export function formatShortfall({ has, length }: Shortfall): string {
  return `${has.toLocaleString('en-US')} of the ${formatCount(length, 'byte')} of its Content-Length`;
}

export function shortfallOf(has: number | undefined, length: number): Shortfall | undefined {
  return has !== undefined && has >= 0 && has < length ? { has, length } : undefined;
}

/** For an IncomingMessage, on a server or a client. */
export function receivedOf(message: Value, host: Host): Shortfall | undefined {
  const headers = message.object('rawHeaders');
  if (!headers || message.boolean('complete') !== false) return undefined;
  const texts = headers.members().filter((each) => typeof each === 'string');
  const at = texts.findIndex((text, index) => index % 2 === 0 && text.toLowerCase() === 'content-length');
  if (at < 0 || texts.length !== headers.size) return undefined;
  const length = Number(texts[at + 1]);
  const state = message.object('_readableState');
  const isUntouched =
    streamFlag(message, '_readableState', 'dataEmitted') === false &&
    !state?.string('encoding') &&
    !state?.string('@kEncodingValue');
  if (isUntouched && !message.boolean('_dumped')) return shortfallOf(state?.number('length'), length);
  const socket = message.object('socket');
  const facts = host.factsOf(socket?.object('_handle'));
  const isResponse = message.number('statusCode') !== undefined;
  const isFirst = isResponse ? message.boolean('req', 'reusedSocket') === false : facts?.sentBytes === 0;
  const words = isResponse
    ? [message.number('statusCode'), message.string('statusMessage')]
    : [message.string('method'), message.string('originalUrl') ?? message.string('url')];
  // A snapshot cuts a text at 1,024 characters.
  const isKnown = !words.includes(undefined) && texts.every((text) => text.length < 1024);
  if (!isFirst || !isKnown || socket?.boolean('encrypted') || facts?.receivedBytes === undefined) return undefined;
  const head = `HTTP/1.1 ${words.join(' ')}\r\n\r\n`.length + texts.reduce((sum, text) => sum + text.length + 2, 0);
  return shortfallOf(facts.receivedBytes - head, length);
}

/** For a ClientRequest that was ended. Nothing more of it will be sent. */
export function sentOf(request: Value, host: Host): Shortfall | undefined {
  const [head, socket] = [request.string('_header'), request.object('socket')];
  const length = /\r\ncontent-length: *(\d+)\r\n/i.exec(head ?? '')?.[1];
  const isFlushed = request.boolean('finished') && socket?.number('_writableState', 'length') === 0;
  if (!length || !isFlushed || request.boolean('reusedSocket') !== false || socket.boolean('encrypted'))
    return undefined;
  const sent = host.factsOf(socket.object('_handle'))?.sentBytes;
  return sent === undefined ? undefined : shortfallOf(sent - head!.length, Number(length));
}
