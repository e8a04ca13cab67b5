setImmediate(() => globalThis.onSlowStart());
await new Promise((resolve) => setTimeout(resolve, 60_000));
