// What a process needs only once it has something to report. The build makes it one file that imports none of ours,
// for Node can't load a module synchronously while the program's own `import 'taskscope'` is loading the same one.
export { takeDump } from '../api/snapshot.js';
export { openDestination } from './destination.js';
export { runnerLeaksDump } from './runner-leaks.js';
export { loadGlueFile } from '../glue/files.js';
export { printDump } from '../output/print.js';
export { dumpProcess } from '../threads/dump-threads.js';
export { startWatchdog } from '../watchdog/watchdog.js';
