/**
 * - `native`: the function is built in, and has no JavaScript source.
 * - `no-source`: a compiler made the function up, or it is behind a revoked proxy.
 * - `missing-file`: there is no such file, or it can't be read.
 * - `syntax`: the file is not valid JavaScript, TypeScript or JSX.
 * - `too-large`: the file is past the size that is read or parsed.
 * - `unknown-name`: the object has no such property.
 * - `no-inspector`: the answer takes V8's inspector, which is denied or not built in.
 */
export type InspectErrorCode =
  'native' | 'no-source' | 'missing-file' | 'syntax' | 'too-large' | 'unknown-name' | 'no-inspector';

/** A question that has no true answer. An argument of the wrong type gets a TypeError instead. */
export class InspectError extends Error {
  override readonly name = 'InspectError';
  /** Why there is no answer. */
  readonly code: InspectErrorCode;

  constructor(code: InspectErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Runs `ask`, and turns Node's refusal to open the inspector into an InspectError. */
export function needingInspector<Result>(ask: () => Result): Result {
  try {
    return ask();
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code !== 'ERR_ACCESS_DENIED' && code !== 'ERR_INSPECTOR_NOT_AVAILABLE') throw cause;
    throw new InspectError('no-inspector', "This takes V8's inspector, which this process may not use", { cause });
  }
}

/** Says what kind of value came, and nothing of its contents. */
export function wrongType(expected: string, value: unknown): TypeError {
  return new TypeError(`Expected ${expected}, got ${value === null ? 'null' : typeof value}`);
}
