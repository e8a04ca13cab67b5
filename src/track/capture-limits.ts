/** Room for Node's dispatch of the hook and for built-ins such as `then`, above the frames that an origin keeps. */
export const PROMISE_EXTRA_FRAMES = 3;
/** Node opens a socket a dozen calls below the program's own. */
export const RESOURCE_EXTRA_FRAMES = 12;
/** A server makes as many ticks and immediates as promises, and their origins seldom matter. */
export const ROUTINE_CAPTURES = { burst: 10_000, perSecond: 200 };
