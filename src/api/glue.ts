export const pending_glue = undefined;
