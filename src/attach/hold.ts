import type { Debugger, Runtime } from 'node:inspector';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Site } from '../model/site.js';
import { evaluation, type Channel } from './channel.js';

/** A thread that stands still. */
export interface Held {
  /** The calls that hold its event loop, innermost first. Undefined when the loop turns. */
  readonly blockedAt: Site[] | undefined;
  /** The scripts that it has loaded, by id. */
  readonly scripts: ReadonlyMap<string, Debugger.ScriptParsedEventDataType>;
}

/** A loop counts as blocked when its thread has answered this often, over a second, and the loop has not turned. */
const CHECKS = 10;
const CHECK_MS = 100;
const MAX_FRAMES = 200;
const INTERRUPT = 'taskscopeInterrupt';

/**
 * Pauses a thread while `use` runs: between two turns of its event loop, or wherever it is if the loop does not turn.
 * It pauses by a `debugger` statement, because `Debugger.pause` waits for an idle thread to run something.
 */
export async function whileHeld<Result>(channel: Channel, use: (held: Held) => Promise<Result>): Promise<Result> {
  const scripts = new Map<string, Debugger.ScriptParsedEventDataType>();
  channel.on('Debugger.scriptParsed', (script: Debugger.ScriptParsedEventDataType) =>
    scripts.set(script.scriptId, script),
  );
  let frames: readonly Debugger.CallFrame[] | undefined;
  const paused = new Promise<void>((resolve) => {
    channel.once('Debugger.paused', ({ callFrames }: Debugger.PausedEventDataType) =>
      resolve(void (frames = callFrames)),
    );
  });
  let isOurs = false;
  try {
    await channel.post('Debugger.enable', { maxScriptsCacheSize: 0 });
    // A thread that another debugger has paused says so at once, and stays that debugger's.
    isOurs = frames === undefined;
    if (isOurs) await pause(channel, paused);
    return await use({ blockedAt: interruptedSites(frames ?? [], scripts), scripts });
  } finally {
    if (isOurs) channel.send('Debugger.resume');
    channel.send('Debugger.disable');
  }
}

async function pause(channel: Channel, paused: Promise<void>): Promise<void> {
  const arm = evaluation(`require('node:timers').setImmediate(() => { debugger; })`);
  const { result } = await channel.post<Runtime.EvaluateReturnType>('Runtime.evaluate', arm);
  const hasPaused = paused.then(() => true);
  for (let check = 0; check < CHECKS; check++) {
    if (await channel.during(Promise.race([hasPaused, sleep(CHECK_MS, false, { ref: false })]))) return;
    await channel.evaluate('0');
  }
  channel.send('Runtime.evaluate', { expression: `(function ${INTERRUPT}() { debugger; })()` });
  await channel.during(paused);
  const { result: clear } = await channel.post<Runtime.EvaluateReturnType>(
    'Runtime.evaluate',
    evaluation(`require('node:timers').clearImmediate`),
  );
  await channel.post('Runtime.callFunctionOn', {
    objectId: clear.objectId,
    functionDeclaration: 'function (immediate) { this(immediate); }',
    arguments: [{ objectId: result.objectId }],
    silent: true,
  });
}

function interruptedSites(frames: readonly Debugger.CallFrame[], scripts: Held['scripts']): Site[] | undefined {
  // The first two are our function, and the expression that calls it.
  if (frames[0]?.functionName !== INTERRUPT || frames.length <= 2) return undefined;
  return frames.slice(2, MAX_FRAMES).map(({ location, functionLocation, functionName }) => ({
    script: scripts.get(location.scriptId)?.url || '<anonymous>',
    line: location.lineNumber + 1,
    column: (location.columnNumber ?? 0) + 1,
    functionName: functionName || null,
    functionLine: functionLocation ? functionLocation.lineNumber + 1 : null,
    functionColumn: functionLocation ? (functionLocation.columnNumber ?? 0) + 1 : null,
  }));
}
