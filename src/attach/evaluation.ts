import type { Runtime } from 'node:inspector';
import type { Channel } from '../threads/channel.js';

const withBuiltins = new WeakSet<Channel>();

/**
 * Asks a main thread whether it has `process.getBuiltinModule`. Without that, only the console's API has a `require`,
 * and V8 crashes when it sets that API up in a thread that is being freed.
 */
export async function findBuiltins(main: Channel): Promise<void> {
  if (await main.evaluate<boolean>(`typeof globalThis.process?.getBuiltinModule === 'function'`))
    withBuiltins.add(main);
}

/** Lets the workers do without the console's API if the main thread does, and returns whether that is so. */
export function shareBuiltins(main: Channel, workers: readonly Channel[]): boolean {
  if (withBuiltins.has(main)) for (const worker of workers) withBuiltins.add(worker);
  return withBuiltins.has(main);
}

/** The parameters of `Runtime.evaluate` for an expression that can call `require` for Node's own modules. */
export function evaluation(channel: Channel, source: string): Runtime.EvaluateParameterType {
  const includeCommandLineAPI = !withBuiltins.has(channel);
  const require = `globalThis.process?.getBuiltinModule${includeCommandLineAPI ? ' ?? require' : ''}`;
  return { expression: `((require) => (${source}))(${require})`, includeCommandLineAPI, silent: true };
}

/** The value of such an expression, which must be plain data. */
export function evaluate<Value>(channel: Channel, source: string): Promise<Value> {
  const { expression, ...options } = evaluation(channel, source);
  return channel.evaluate(expression, options);
}
