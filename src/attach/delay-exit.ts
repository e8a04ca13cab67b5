import type { Debugger, Runtime } from 'node:inspector';
import type { Channel } from '../threads/channel.js';
import { evaluation } from './evaluation.js';

const LISTENER = 'taskscopeAtExit';
const LISTEN = `((process) => {
  function ${LISTENER}() { debugger; }
  process.on('exit', ${LISTENER});
  return () => process.off('exit', ${LISTENER});
})(require('node:process'))`;

/**
 * Runs `use`. If the process begins to exit meanwhile, it calls `onExit`, and holds the main thread until `use` is over.
 *
 * A main thread that ends waits for its workers in native code, where it passes no message on. A worker that we had
 * paused could then never be resumed, and the process would hang.
 */
export async function whileExitIsDelayed<Result>(
  main: Channel,
  onExit: () => void,
  use: () => Promise<Result>,
): Promise<Result> {
  main.on('Debugger.paused', ({ callFrames }: Debugger.PausedEventDataType) => {
    if (callFrames[0]?.functionName === LISTENER) onExit();
  });
  let objectId: string | undefined;
  try {
    await main.post('Debugger.enable', { maxScriptsCacheSize: 0 });
    ({ objectId } = (await main.post<Runtime.EvaluateReturnType>('Runtime.evaluate', evaluation(main, LISTEN))).result);
    return await use();
  } finally {
    if (objectId) main.send('Runtime.callFunctionOn', { objectId, functionDeclaration: 'function () { this(); }' });
    main.send('Debugger.disable');
  }
}
