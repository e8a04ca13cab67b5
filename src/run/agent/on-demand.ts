// What the agent's thread needs only once it is asked.
export { printDump } from '../../output/print.js';
export { dumpProcess } from '../../threads/dump-threads.js';
export { callShared } from '../../threads/expressions.js';
export { ThreadSessions, withSessions } from '../../threads/sessions.js';
