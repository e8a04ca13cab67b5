export const pending_threads = undefined;
