import type { Cause } from '../../model/cause.js';
import type { WaitMeaning } from '../types.js';

/** What an owner's state says of one wait. */
export interface OwnerReading {
  readonly meaning: WaitMeaning;
  readonly cause?: Cause | undefined;
  /** Whether it says more than that something has the resolver. */
  readonly isTelling: boolean;
  /** Set when the heap does not show who has the slots. */
  readonly lacksLeases?: boolean;
}
