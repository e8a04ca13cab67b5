import type { Value } from '../../model/value.js';
import type { Wait } from '../types.js';
import { streamOf } from './shapes/index.js';

/** The branch of a tee that was not cancelled, when the wait is the `cancel()` of the other. */
export interface OtherBranch {
  readonly value: Value;
  readonly isRead: boolean;
}

/** Both branches share one promise for `cancel()`. It settles when both are cancelled, or their source has ended. */
export function otherBranchOf(wait: Wait): OtherBranch | undefined {
  const tee = wait.holds[0]?.containers.find((each) => each.type === 'scope' && each.keys().includes('canceled1'));
  const [first, second] = [tee?.boolean('canceled1'), tee?.boolean('canceled2')];
  const value = first === second ? undefined : tee?.object(first ? 'branch2' : 'branch1');
  const reader = value && streamOf(value)?.output?.reader;
  return value && reader && { value, isRead: reader !== 'none' };
}
