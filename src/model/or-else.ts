/** What `get` returns, or the fallback if it throws. */
export function orElse<Value, Fallback = Value>(get: () => Value, fallback: Fallback): Value | Fallback {
  try {
    return get();
  } catch {
    return fallback;
  }
}
