import { formatCount } from '../format/quantities.js';
import type { Waiting } from '../model/waiting.js';
import { Liveness } from './liveness.js';
import { lostCauses } from './never-settles.js';

const CUT_SHORT = 'These tasks were cut short by process.exit() or an uncaught error.';

/** Why a dump at `process.exit()` lists tasks, and which of them would not have finished without it either. */
export function exitNote(tasks: readonly Waiting[], folder: string | null): string {
  const [first, ...others] = lostCauses(new Liveness(tasks, 'exit'), folder);
  if (!first) return CUT_SHORT;
  const rest = others.length > 0 ? ` Tasks were stuck at ${formatCount(others.length, 'more place')} too.` : '';
  return `${CUT_SHORT} Already stuck for good: ${first.route}. ${first.cause}${rest}`;
}
