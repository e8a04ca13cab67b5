/** The longest delay that a Node timer takes, a little under 25 days. */
export const LONGEST_MS = 2 ** 31 - 1;

const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };

/** Reads `500ms`, `2s`, `1.5m` or `1h` as milliseconds. `name` is the option or variable, for the error. */
export function parseDuration(text: string, name: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?|\.\d+) ?(ms|s|m|min|h)?$/.exec(text.trim().toLowerCase()) ?? [];
  const got = JSON.stringify(text);
  if (amount === undefined) throw new RangeError(`${name} must be a duration such as 500ms, 2s or 1.5m, not ${got}`);
  // Node's tools count milliseconds and the shell's count seconds, so either guess would surprise someone.
  if (unit === undefined) throw new RangeError(`${name} needs a unit: ${amount}s or ${amount}ms, not ${got}`);
  const ms = Math.round(Number(amount) * UNITS[unit]!);
  if (ms < 1 || ms > LONGEST_MS) throw new RangeError(`${name} must be a duration from 1ms to 596h, not ${got}`);
  return ms;
}
