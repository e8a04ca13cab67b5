/** A reason that the process can't be dumped, in one line. */
export class AttachError extends Error {}

/** The other end of a channel has gone: the thread ended, or the inspector was closed. */
export class GoneError extends Error {}
