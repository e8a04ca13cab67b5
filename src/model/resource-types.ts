// The types of the resources that `async_hooks` does not have. Observers note them, and the heap reader finds them.

export const CHILD = 'child_process:child';
export const HTTP_REQUEST = 'http:request';
/** A server's response, or its stream of HTTP/2, until that has ended. */
export const INCOMING_REQUEST = 'http:incoming';
export const UNDICI_REQUEST = 'undici:request';
/** A pool that has no free connection. Only the heap shows it. */
export const UNDICI_POOL = 'undici:pool';
export const WORKER = 'worker_threads:worker';
/** The `async_hooks` type of Piscina's record of one `run()`. */
export const PISCINA_TASK = 'Piscina.Task';
