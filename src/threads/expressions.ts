import { isLoadingModule, isStarting } from '../engine/interrupts.js';
import { loadExpression } from '../engine/load-own.js';
import { sharedExpression, type SharedKey } from '../engine/shared.js';

/** Source text that calls a method of what `shared(key)` holds in another thread. It gives undefined if that is unset. */
export function callShared(key: SharedKey, method: string, ...args: readonly unknown[]): string {
  return `${sharedExpression(key)}?.${method}(...${JSON.stringify(args)})`;
}

/** Source text that opens a thread to questions, even one that never loaded taskscope, if this is a safe moment. */
export function openExpression(): string {
  const isBusy = `(${isStarting.toString()})(globalThis.process?.getBuiltinModule) || (${isLoadingModule.toString()})()`;
  return `void (${isBusy} || ${loadExpression('threads/open.js')})`;
}
