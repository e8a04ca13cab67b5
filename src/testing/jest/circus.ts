// The parts of jest-circus's events and state that are used here.

export type Callback = (this: unknown, ...args: unknown[]) => unknown;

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
  fn: Callback;
}

export interface Hook {
  readonly type: string;
  readonly parent: Block;
  fn: Callback;
}

export type CircusEvent =
  | { readonly name: 'test_fn_start'; readonly test: Test }
  | { readonly name: 'test_fn_failure'; readonly test: Test; readonly error: unknown }
  | { readonly name: 'hook_start'; readonly hook: Hook }
  | { readonly name: 'hook_failure'; readonly hook: Hook; readonly test?: Test; readonly error: unknown }
  | { readonly name: 'test_done'; readonly test: Test }
  | { readonly name: 'run_finish' };

export interface CircusState {
  readonly currentlyRunningTest?: Test | null;
  readonly unhandledErrors: Failure[];
}
