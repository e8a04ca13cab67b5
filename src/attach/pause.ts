import { once } from 'node:events';
import type { Debugger, Runtime } from 'node:inspector';
import { hasProgramLine } from '../engine/interrupts.js';
import { LATE, within } from '../host/delays.js';
import type { Site } from '../model/site.js';
import type { Channel } from '../threads/channel.js';
import { evaluation } from './evaluation.js';

/** A thread that stands still. */
export interface Paused {
  /** The calls that hold its event loop, innermost first. Undefined when the loop turns. */
  readonly blockedAt: Site[] | undefined;
  /** The scripts that it has loaded, by id. */
  readonly scripts: ReadonlyMap<string, Debugger.ScriptParsedEventDataType>;
}

/** A loop counts as blocked when its thread has answered this often, over a second, and the loop has not turned. */
const CHECKS = 10;
const CHECK_MS = 100;
const MAX_FRAMES = 200;
const MAX_STEPS = 200;
const OWN_SCRIPT = 'taskscope:pause';

/**
 * Pauses a thread while `use` runs: between two turns of its event loop, or wherever it is if the loop does not turn.
 */
export async function whilePaused<Result>(channel: Channel, use: (paused: Paused) => Promise<Result>): Promise<Result> {
  const scripts = new Map<string, Debugger.ScriptParsedEventDataType>();
  channel.on('Debugger.scriptParsed', (script: Debugger.ScriptParsedEventDataType) =>
    scripts.set(script.scriptId, script),
  );
  const pauses = new Pauses(channel);
  let isOurs = false;
  try {
    await channel.post('Debugger.enable', { maxScriptsCacheSize: 0 });
    // A thread that another debugger has paused says so at once, and stays that debugger's.
    isOurs = !pauses.frames;
    const isBlocked = isOurs && !(await pauseBetweenTurns(channel, pauses));
    const running = isBlocked ? await interrupt(channel, pauses, scripts) : [];
    const blockedAt = running.length > 0 ? running : undefined;
    return await use({ blockedAt, scripts });
  } finally {
    if (isOurs) await channel.release('Debugger.resume');
    channel.send('Debugger.disable');
  }
}

class Pauses {
  /** Undefined while the thread runs. */
  frames: readonly Debugger.CallFrame[] | undefined;
  readonly #channel: Channel;

  constructor(channel: Channel) {
    this.#channel = channel;
    channel.on('Debugger.paused', ({ callFrames }: Debugger.PausedEventDataType) => (this.frames = callFrames));
    channel.on('Debugger.resumed', () => (this.frames = undefined));
  }

  /** The frames of the pause, as soon as there is one. */
  async next(): Promise<readonly Debugger.CallFrame[]> {
    while (!this.frames) await this.#channel.during(once(this.#channel, 'Debugger.paused'));
    return this.frames;
  }
}

/** False when the loop does not turn. `Debugger.pause` is of no use here: it waits for an idle thread to run something. */
async function pauseBetweenTurns(channel: Channel, pauses: Pauses): Promise<boolean> {
  // Timers may be fake, and are kept in lists that the interrupted code may be halfway through changing.
  const arm = `(({ port1, port2 }) => {
    port1.once('message', () => { port1.close(); debugger; });
    port1.unref();
    port2.postMessage(0);
    return () => { port1.removeAllListeners('message'); port1.close(); };
  })(new (require('node:worker_threads').MessageChannel)())`;
  const { result } = await channel.post<Runtime.EvaluateReturnType>('Runtime.evaluate', evaluation(channel, arm));
  const paused = pauses.next();
  for (let check = 0; check < CHECKS; check++) {
    if ((await within(CHECK_MS, paused)) !== LATE) return true;
    await channel.evaluate('0');
  }
  const disarm = { objectId: result.objectId, functionDeclaration: 'function () { this(); }', silent: true };
  await channel.post('Runtime.callFunctionOn', disarm);
  return pauses.frames !== undefined;
}

/**
 * Pauses the thread wherever it is, and returns the calls that it was running. No evaluation of ours is to lie under the
 * pause: it would take the termination that `worker.terminate()`, or a `vm` script's time limit, sends meanwhile.
 */
async function interrupt(channel: Channel, pauses: Pauses, scripts: Paused['scripts']): Promise<Site[]> {
  const sitesOf = (frames: readonly Debugger.CallFrame[]): Site[] =>
    frames
      .slice(0, MAX_FRAMES)
      .map((frame) => siteOf(frame, scripts))
      .filter(({ script }) => script !== OWN_SCRIPT);
  await channel.post('Debugger.pause');
  let frames = await within(CHECKS * CHECK_MS, pauses.next());
  for (let steps = 0; frames !== LATE && !hasProgramLine(sitesOf(frames)) && steps < MAX_STEPS; steps++) {
    // An endless run of microtasks or ticks can be paused between two of them, and only steps enter the next.
    pauses.frames = undefined;
    await channel.post('Debugger.stepInto');
    frames = await within(CHECKS * CHECK_MS, pauses.next());
  }
  if (frames !== LATE) return sitesOf(frames);
  // No statement runs at which the pause could take hold.
  channel.send('Runtime.evaluate', { expression: `debugger\n//# sourceURL=${OWN_SCRIPT}` });
  return sitesOf(await pauses.next());
}

function siteOf({ location, functionLocation, functionName }: Debugger.CallFrame, scripts: Paused['scripts']): Site {
  // Since Node 22 the debugger is not told of the scripts that Node runs in each context, such as that for a port's messages.
  const { url = 'node:internal/per_context' } = scripts.get(location.scriptId) ?? {};
  return {
    script: url || '<anonymous>',
    line: location.lineNumber + 1,
    column: (location.columnNumber ?? 0) + 1,
    functionName: functionName || null,
    functionLine: functionLocation ? functionLocation.lineNumber + 1 : null,
    functionColumn: functionLocation ? (functionLocation.columnNumber ?? 0) + 1 : null,
  };
}
