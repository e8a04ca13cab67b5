import { pathToFileURL } from 'node:url';
import { ownFile } from '../engine/own-code.js';

/** What a test threw, or the copy of it that a runner keeps for its reporters. */
export interface Failure {
  message: string;
  stack?: string | undefined;
  /** Vitest 2 prints only one of the errors that have the same. */
  stackStr?: string | undefined;
  cause?: unknown;
}

/** Puts the message in the error's stack too. */
export function setMessage(error: Failure, message: string): void {
  // The JSON and JUnit reporters print the stack, which in Vitest 4 starts with a placeholder.
  error.stack &&= error.stack.replace(
    error.stack.includes(error.message) ? error.message : 'STACK_TRACE_ERROR',
    () => message,
  );
  error.stackStr &&= error.stack;
  error.message = message;
}

/** Takes the frames through which taskscope called the test out of an error and its causes. */
export function dropOwnFrames(error: unknown): void {
  // Mocha has made the paths relative.
  const folders = [pathToFileURL(ownFile('/')).href, ownFile('/'), 'node_modules/taskscope/dist/'];
  const isOwn = (line: string): boolean => /^\s+at /.test(line) && folders.some((folder) => line.includes(folder));
  const seen = new Set<unknown>();
  for (let each = error as Failure | undefined; each && !seen.has(each); each = each.cause as Failure | undefined) {
    seen.add(each);
    const lines = typeof each.stack === 'string' ? each.stack.split('\n') : [];
    if (lines.some(isOwn)) Reflect.set(each, 'stack', lines.filter((line) => !isOwn(line)).join('\n'));
  }
}
