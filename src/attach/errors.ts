/** A reason that the process can't be dumped, in one line. */
export class AttachError extends Error {}
