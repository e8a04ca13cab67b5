export const pending_watch = undefined;
