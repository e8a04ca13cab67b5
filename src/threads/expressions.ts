import { isLoadingModule, isStarting } from '../engine/interrupts.js';
import { compileModule } from '../engine/load-own.js';

const ANSWER = new URL('answer.js', import.meta.url);
const IS_BUSY = `(${isStarting.toString()})(globalThis.process?.getBuiltinModule) || (${isLoadingModule.toString()})()`;

/** Source text that calls a method of what `shared(name)` holds in another thread. It gives undefined if that is unset. */
export function callShared(name: string, method: string, ...args: readonly unknown[]): string {
  return `globalThis[Symbol.for(${JSON.stringify(`taskscope.${name}`)})]?.${method}(...${JSON.stringify(args)})`;
}

/** Source text that loads one of our modules into another thread, and calls one of its exports. */
export function callExport(module: URL, name: string, ...args: readonly unknown[]): string {
  return `(${compileModule.toString()})(${JSON.stringify(module)}).${name}(...${JSON.stringify(args)})`;
}

/** Source text that opens a thread to questions, even one that never loaded taskscope, if this is a safe moment. */
export const OPEN_TO_QUESTIONS = `void (${IS_BUSY} || ${callExport(ANSWER, 'openToQuestions')})`;
