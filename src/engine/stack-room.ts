// V8 compiles a function at its first call, and wants 40 KiB of stack for that. An argument takes 8 bytes.
const ARGUMENTS = Array.from({ length: 6000 });
const nothing = (): void => {};

/** Throws the RangeError of a stack overflow now, if the work that follows could meet one halfway. */
export function requireStackRoom(): void {
  Reflect.apply(nothing, undefined, ARGUMENTS);
}

/** Whether a thrown value is such a RangeError, whichever context it comes from. */
export function isStackOverflow(error: unknown): boolean {
  const { name, message } = Object(error) as Partial<Error>;
  return name === 'RangeError' && message === 'Maximum call stack size exceeded';
}
