import type { Dump } from '../model/dump.js';

/** Where the dumps of a thread that loaded `taskscope/register` go. */
export interface Outlet {
  deliver(dump: Dump): void;
  /** Called when the thread ends, after its last dump. */
  close(): void;
}

/** Node's exit code for a top-level await that never settles, which is itself a finding. */
const UNSETTLED = 13;

/** The exit code of a strict program that had a finding. A failure of the program's own keeps its code. */
export function strictCode(code: number): number {
  return code === 0 || code === UNSETTLED ? 1 : code;
}
