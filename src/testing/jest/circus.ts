// The parts of jest-circus's events and state that are used here.
import type { Callback } from '../step.js';

/** A failure is kept as what was thrown, and an error that was made where the test was declared. */
export type Failure = [thrown: unknown, declared: Error] | Error;

export interface Block {
  readonly name: string;
  readonly parent?: Block;
  readonly children: readonly (Block | Test)[];
}

export interface Test {
  readonly name: string;
  readonly parent: Block;
  readonly errors: Failure[];
  readonly timeout?: number;
  readonly concurrent?: boolean;
  fn: Callback;
}

export interface Hook {
  readonly type: string;
  readonly parent: Block;
  readonly timeout?: number;
  fn: Callback;
}

export type CircusEvent =
  | { readonly name: 'test_fn_start' | 'test_fn_success'; readonly test: Test }
  | { readonly name: 'test_fn_failure'; readonly test: Test; readonly error: unknown }
  | { readonly name: 'hook_start' | 'hook_success'; readonly hook: Hook }
  | { readonly name: 'hook_failure'; readonly hook: Hook; readonly test?: Test; readonly error: unknown }
  | { readonly name: 'test_done'; readonly test: Test }
  | { readonly name: 'run_start' | 'run_finish' };

export interface CircusState {
  readonly rootDescribeBlock: Block;
  readonly testTimeout: number;
  readonly currentlyRunningTest?: Test | null;
  readonly unhandledErrors: Failure[];
}
