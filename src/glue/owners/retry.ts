import { hostAndPort } from '../../format/address.js';
import { isValue } from '../../model/partial-value.js';
import { RETRIES } from '../../model/retry.js';
import type { Value } from '../../model/value.js';
import { firesOnce } from '../runtime/timer.js';
import type { Glue } from '../types.js';
import { failureOf, isHost } from './connection.js';

/** The loop, its step, and a function that sleeps. */
const MAX_FRAMES = 3;
const MAX_CAUSES = 4;

/** A call that sleeps between attempts has no socket, but still has the error that it caught. */
export const retryGlue: Glue = {
  name: 'retries',
  findCause({ task, resources }) {
    if (resources.length !== 1 || !firesOnce(resources[0]!)) return undefined;
    const held = task.frames.flatMap(({ functionName }, index) =>
      index >= task.frames.length - MAX_FRAMES && RETRIES.test(functionName ?? '')
        ? (task.variablesOf(index)?.members().filter(isValue) ?? [])
        : [],
    );
    const why = held.map((value) => failureIn(caughtIn(value) ?? value, MAX_CAUSES)).findLast(Boolean);
    return why ? { kind: 'connection-fault', waitsFor: 'a timer, before it tries again', why } : undefined;
  },
};

/** V8 keeps the variable of a `catch` in a scope of its own. */
function caughtIn(value: Value): Value | undefined {
  const [name, ...others] = value.type === 'scope' ? value.keys() : [];
  return name !== undefined && others.length === 0 ? value.object(name) : undefined;
}

/** `fetch` has the error for its cause, and a host with several addresses gives a list. */
function failureIn(error: Value | undefined, depth: number): string | undefined {
  if (!error || depth === 0) return undefined;
  const call = error.string('syscall');
  const failure = (call === 'connect' || call === 'getaddrinfo') && failureOf(error);
  if (failure) {
    const [host, port] = [error.string('address'), error.number('port')];
    return `Its last connection${isHost(host) && port ? ` to ${hostAndPort(host, port)}` : ''} ${failure}.`;
  }
  const [first] = error.object('errors')?.members().filter(isValue) ?? [];
  return failureIn(first ?? error.object('cause'), depth - 1);
}
