import type { Value } from '../../model/value.js';
import { listenersOf } from '../runtime/internals.js';
import { innerStreamsOf } from './inner.js';
import { streamOf } from './shapes/index.js';
import type { Stream } from './stream.js';

/** What a wait needs of a stream: to take its input, to finish that, to give a chunk, to end its output, or all of it. */
export type Need = 'take' | 'finish' | 'give' | 'end' | 'close';

/** Why a stream does not move, the most telling first. */
export const FAULTS = [
  'unread',
  'corked',
  'destroyed',
  'no-callback',
  'no-destroy-callback',
  'no-close',
  'ended',
  'slow-reader',
  'no-output-end',
  'no-input-end',
] as const;

/** The stream that does not move, and the way to it from the one that is waited for. */
export interface Stall {
  readonly fault: (typeof FAULTS)[number];
  readonly stream: Stream;
  readonly route: readonly Step[];
}

export interface Step {
  readonly link: 'target' | 'source' | 'inner';
  readonly value: Value;
}

const MAX_STREAMS = 100;

/** Follows pipes, tees and inner streams from one stream to the one that holds it up. Each search needs its own. */
export class StallSearch {
  readonly #passed = { take: new Set<Value>(), drain: new Set<Value>(), give: new Set<Value>() };
  /** Whether it is proved that nothing will end the wait. A stream that only seems idle is then worth naming. */
  readonly #isLost: boolean;

  constructor(isLost: boolean) {
    this.#isLost = isLost;
  }

  from(value: Value, need: Need): Stall | undefined {
    const stream = streamOf(value);
    if (!stream) return need === 'give' ? undefined : this.#inside(value);
    if (stream.life === 'closing') return this.#close(stream);
    if (need === 'take') return this.#take(value);
    if (need === 'finish') return this.#take(value) ?? this.#feed(stream);
    if (need === 'give') return this.#give(stream);
    const isUnread = stream.output && (stream.output.buffered > 0 || this.#isLost || needsReader(stream, need));
    return (isUnread ? this.#drain(stream) : undefined) ?? this.#give(stream);
  }

  /** For a reader that is no stream itself, such as readline. */
  behind(source: Value): Stall | undefined {
    return via('source', source, this.#supply(source));
  }

  /** Why it has not closed, though it is destroyed. Older streams set the flag by hand, and Node then emits nothing. */
  #close(stream: Stream): Stall | undefined {
    if (isOwnWork(stream, '_destroy')) return at(stream, 'no-destroy-callback');
    return this.#isLost || isOwnWork(stream, 'destroy') ? at(stream, 'no-close') : undefined;
  }

  /** Why it takes no more input. */
  #take(value: Value): Stall | undefined {
    if (!this.#enter('take', value)) return undefined;
    const stream = streamOf(value);
    if (!stream) return this.#inside(value);
    const { input, output } = stream;
    if (stream.life !== 'open') return input?.phase === 'finished' ? undefined : at(stream, 'destroyed');
    if (!input) return output?.isFull ? this.#drain(stream) : undefined;
    if (input.isCorked && !input.pending) return at(stream, 'corked');
    if (!input.pending) return undefined;
    if (output?.isFull && output.reader !== 'asking' && !isConnection(stream)) return this.#drain(stream);
    const method = methodOf(stream);
    return this.#inside(value) ?? (!method || isOwnWork(stream, method) ? at(stream, 'no-callback') : undefined);
  }

  /** Why its output is not taken. */
  #drain(stream: Stream): Stall | undefined {
    const { value, output, life } = stream;
    if (!output || life !== 'open' || output.phase === 'ended' || !this.#enter('drain', value)) return undefined;
    if (output.reader === 'flowing' || output.reader === 'asking') return undefined;
    const below = best(output.targets.map((each) => via('target', each, this.#take(each))));
    // A pipe pauses its source until a target has drained. With no such target, something else has paused it.
    if (below || output.targets.some((each) => streamOf(each)?.input?.needsDrain !== false)) return below;
    if (output.reader !== 'pulling') return at(stream, 'unread');
    return output.isFull || output.buffered > 0 ? at(stream, 'slow-reader') : undefined;
  }

  /** Why it has no more output. */
  #give(stream: Stream): Stall | undefined {
    const { value, input, output } = stream;
    if (stream.life !== 'open' || !this.#enter('give', value)) return undefined;
    if (isTwoWay(stream)) return this.#take(value) ?? (isConnection(stream) ? undefined : this.#sources(stream));
    if (input?.pending || input?.isCorked) return this.#take(value);
    if (input?.phase === 'open' || stream.sources.length > 0) return this.#feed(stream);
    if (output?.phase !== 'open' || output.buffered > 0) return undefined;
    const isTold = this.#isLost || (input ? isOwnWork(stream, '_transform') : value.object('_read')?.package === null);
    return this.#inside(value) ?? (isTold ? at(stream, 'no-output-end') : undefined);
  }

  /** Why it gets no more input. */
  #feed(stream: Stream): Stall | undefined {
    const { input, sources } = stream;
    if (input && input.phase !== 'open') return undefined;
    if (sources.length > 0) return this.#sources(stream);
    const isIdle = input && !input.pending && (!input.isFed || this.#isLost) && !isConnection(stream);
    return isIdle ? (this.#inside(stream.value) ?? at(stream, 'no-input-end')) : undefined;
  }

  #sources({ sources }: Stream): Stall | undefined {
    return best(sources.map((each) => this.behind(each)));
  }

  /** Why a source passes nothing on. */
  #supply(value: Value): Stall | undefined {
    const source = streamOf(value);
    if (!source?.output) return undefined;
    if (source.output.phase === 'ended') return at(source, 'ended');
    if (source.life !== 'open') return at(source, 'destroyed');
    return source.output.reader === 'paused' ? this.#drain(source) : this.#give(source);
  }

  /** A parser stops while a part that it has handed out is not read. */
  #inside(outer: Value): Stall | undefined {
    const { sources = [], output } = streamOf(outer) ?? {};
    const parts = innerStreamsOf(outer).filter(
      ({ value }) => !sources.includes(value) && !output?.targets.includes(value) && !this.#passed.take.has(value),
    );
    const stallOf = (part: Stream): Stall | undefined =>
      (part.output?.buffered ? this.#drain(part) : undefined) ??
      (part.life === 'open' && part.input?.pending ? this.#take(part.value) : undefined);
    const spent = streamOf(outer) ? undefined : parts.find((part) => hasEndedFor(part, outer));
    return best([
      ...parts.map((part) => via('inner', part.value, stallOf(part))),
      spent && via('source', spent.value, at(spent, 'ended')),
    ]);
  }

  #enter(question: 'take' | 'drain' | 'give', value: Value): boolean {
    const passed = this.#passed[question];
    return passed.size < MAX_STREAMS && !passed.has(value) && Boolean(passed.add(value));
  }
}

/** The most telling, and of those the nearest. */
export function best<Found extends Stall>(stalls: readonly (Found | undefined)[]): Found | undefined {
  const rank = ({ fault }: Stall): number => FAULTS.indexOf(fault);
  return stalls
    .filter((each) => each !== undefined)
    .sort((a, b) => rank(a) - rank(b) || a.route.length - b.route.length)[0];
}

/** The method whose callback the stream waits for. Undefined for a web stream, which hides its sink. */
export function methodOf({ value, input }: Stream): string | undefined {
  if (!value.object('_write')) return undefined;
  if (input?.pending === 'construct') return '_construct';
  const [own, plain] = input?.pending === 'final' ? ['_flush', '_final'] : ['_transform', '_write'];
  if (value.object(own)) return own;
  return plain === '_write' && !isOwnFunction(value.object(plain)) && value.object('_writev') ? '_writev' : plain;
}

/** Node's own methods wait for a file, a socket or the thread pool, and those have their own descriptions. */
function isOwnWork({ value }: Stream, method: string): boolean {
  return isOwnFunction(value.object(method));
}

function isOwnFunction(method: Value | undefined): boolean {
  return method?.package !== undefined && method.package !== 'node';
}

/** Whether the parser listens for the data of a stream that has none left, such as a body that another parser took. */
function hasEndedFor({ value, output }: Stream, parser: Value): boolean {
  return output?.phase === 'ended' && listenersOf(value, 'data').some((each) => each.package === parser.package);
}

/** The two sides of a Duplex may have nothing to do with each other. Those of a transform have. */
function isTwoWay({ value, input, output }: Stream): boolean {
  return Boolean(input && output && value.object('_write') && !value.object('_transform'));
}

function isConnection(stream: Stream): boolean {
  const { value } = stream;
  return isTwoWay(stream) && (value.object('_write')?.package === 'node' || value.object('socket') !== undefined);
}

/** A stream with nothing in it still needs a reader to end. But a socket reads by itself, and a request closes with it. */
function needsReader(stream: Stream, need: Need): boolean {
  return need === 'end' ? !isConnection(stream) : !isTwoWay(stream) && stream.value.object('socket') === undefined;
}

function at(stream: Stream, fault: Stall['fault']): Stall {
  return { fault, stream, route: [] };
}

function via(link: Step['link'], value: Value, stall: Stall | undefined): Stall | undefined {
  return stall && { ...stall, route: [{ link, value: streamOf(value)?.value ?? value }, ...stall.route] };
}
