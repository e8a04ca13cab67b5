export const pending_handler = undefined;
