/** What becomes of a file's leaks: they are printed, they fail the file, or they are not looked for. */
export type LeakPolicy = 'report' | 'fail' | 'off';

const POLICIES: readonly LeakPolicy[] = ['report', 'fail', 'off'];

/** `TASKSCOPE_LEAKS`, or else the runner's own option. Throws for a value that is neither. */
export function leakPolicy(option?: unknown): LeakPolicy {
  const variable = process.env.TASKSCOPE_LEAKS;
  const given = variable || (option ?? 'report');
  const policy = POLICIES.find((each) => each === given);
  if (policy) return policy;
  const name = variable ? 'TASKSCOPE_LEAKS' : 'The option taskscope.leaks';
  throw new RangeError(`${name} must be one of ${POLICIES.join(', ')}, not ${JSON.stringify(given)}`);
}
