export const pending_extract = undefined;
