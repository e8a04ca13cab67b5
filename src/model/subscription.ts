import type { Value } from './value.js';

/** What a heap shows of a promise that an observer of RxJS is to settle. */
export interface Subscription {
  readonly until: 'value' | 'completion';
  /** The observer's subscriber, and those of each operator and source before it. */
  readonly subscribers: readonly Value[];
  /** Such as `ConfigController.read`, when a framework waits for the observable of that handler. */
  readonly handler?: string | undefined;
}
