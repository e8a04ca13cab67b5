import { readFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { orElse } from '../../../model/or-else.js';

const { hrtime } = process;
const TICKS_PER_SECOND = 100;
const START_FIELD = 19;

/** The clock of libuv's timers, which all processes share. */
export function monotonicMs(): number {
  return Number(hrtime.bigint() / 1_000_000n);
}

/** How long a process has existed, to a hundredth of a second. */
export function ageOf(pid: number): number {
  // The second field is the command's name, in brackets, and may hold anything.
  const fields = orElse(() => readFileSync(`/proc/${pid}/stat`, 'latin1'), '')
    .replace(/^.*\) /s, '')
    .split(' ');
  return 1000 * (uptime() - Number(fields[START_FIELD] ?? 0) / TICKS_PER_SECOND);
}
