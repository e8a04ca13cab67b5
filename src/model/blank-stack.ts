/** The fields of a stack of which nothing is known. */
export const BLANK_STACK = {
  name: null,
  labels: {},
  waitingMs: null,
  spawnedBy: null,
  origin: [],
  leaf: null,
  error: null,
};
