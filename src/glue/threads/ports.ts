import type { ListeningPort } from '../../model/thread-facts.js';
import { isShown, packageNameOf } from '../../model/user-code.js';
import type { Value } from '../../model/value.js';
import { releaseOf } from '../owners/titles.js';
import type { Wait } from '../types.js';
import { isPort, receiversOf } from './parts.js';

/** The port that is all that the wait stands for, unless that is a worker's own way to its parent. */
export function portOf(wait: Wait): ListeningPort | undefined {
  const [port, ...others] = wait.resources.map(({ value }) => value);
  if (!port || others.length > 0 || !isPort(port) || port === wait.host.parentPort) return undefined;
  const waiter = wait.task.frames.findLast(isShown);
  if (waiter) return { package: packageNameOf(waiter) ?? null, listener: 'task that waits' };
  const listener = listenerOf(port);
  return listener?.package === undefined ? undefined : { package: listener.package, listener: wordsFor(listener) };
}

/** `"message" listener onWork of scheduler 0.20.1`. A listener for messages is what makes a port hold its thread open. */
export function listeningOn(emitter: Value): string | undefined {
  const listener = listenerOf(emitter);
  return listener && wordsFor(listener);
}

function listenerOf(emitter: Value): Value | undefined {
  return receiversOf(emitter).find((listener) => listener.package !== 'node');
}

function wordsFor(listener: Value): string {
  const name = listener.functionName ? ` ${listener.functionName.replace(/^bound /, '')}` : '';
  const release = releaseOf(listener);
  return `"message" listener${name}${release ? ` of ${release}` : ''}`;
}
