import { capture, sitesOf } from '../engine/call-sites.js';
import { entryScript } from '../engine/entry-script.js';
import { isOwnSite } from '../engine/own-code.js';
import { mayHaveGlue } from '../glue/program-glue.js';
import { complain } from '../host/complain.js';
import { closeSessions } from '../host/exit-gate.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest, SnapshotOptions } from '../model/options.js';
import { orElse } from '../model/or-else.js';
import { activeTracker } from '../track/active.js';
import { ownWork } from '../track/own-work.js';
import { isUserSite } from '../track/takes/askers.js';
import { load } from './load.js';

const { isMainThread } = process.getBuiltinModule('node:worker_threads');

const RUNNER_COMMAND = /[\\/]node_modules[\\/](?:vitest[\\/]vitest\.mjs|jest(?:-cli)?[\\/]bin[\\/]jest\.js)$/;
const MAX_FRAMES = 50;
/** How many awaits in a row a task may still go through after the `exit` event. */
const LAST_MICROTASKS = 1000;

/** Calls `onExit` when this thread ends, with a dump if it leaves tasks behind. */
export function dumpAtExit(contents: SnapshotOptions, onExit: (dump: Dump | undefined) => void): void {
  let hasEnded = false;
  process.on('exit', () => {
    // A program may emit the event itself, to run its listeners early, and go on.
    if (hasEnded || Reflect.get(process, '_exiting') !== true) return;
    hasEnded = true;
    const reason = hasDrained() ? 'drained' : 'exit';
    const isForced = reason === 'exit' && isForcedByRunner();
    const finish = (): void => {
      try {
        ownWork(() => onExit((isForced && load().runnerLeaksDump(contents)) || lastDump({ ...contents, reason })));
      } catch (error) {
        complain(error);
      }
      // The dump may have taken so long that they were opened again.
      closeSessions();
    };
    if (reason === 'drained' && process.listenerCount('exit') > 1 && activeTracker()?.mayHaveTasks()) atLast(finish);
    else finish();
  });
}

function lastDump(request: DumpRequest): Dump | undefined {
  if (!activeTracker()?.mayHaveTasks() && !mayHaveGlue((glue) => glue.tasks !== undefined)) return undefined;
  // A stuck task is garbage, and loading our code may set off a collection that takes the objects which tell why.
  if (request.reason === 'drained') activeTracker()?.keepPending?.();
  const dump = load().takeDump(request);
  return dump.findings.length > 0 || dump.stacks.some(({ frames }) => frames.length > 0) ? dump : undefined;
}

/** Whether Vitest or Jest ends its own process, which it does when something still holds that open. */
function isForcedByRunner(): boolean {
  const { realpathSync } = process.getBuiltinModule('node:fs');
  if (!isMainThread || !RUNNER_COMMAND.test(orElse(() => realpathSync(entryScript()!), ''))) return false;
  const sites = sitesOf(capture(MAX_FRAMES, isForcedByRunner));
  const isHeldOpen = (): boolean =>
    activeTracker()
      ?.graph()
      .resources.some(({ referenced }) => referenced) ?? false;
  return !sites.some((site) => isUserSite(site) && !isOwnSite(site)) && ownWork(isHeldOpen);
}

/**
 * When the loop runs dry, native code emits `exit`. `process.exit()` and a fatal error do so from Node's JavaScript.
 * `beforeExit` can't tell them apart, because its listeners may start work that ends in either.
 */
function hasDrained(): boolean {
  const sites = sitesOf(capture(MAX_FRAMES, hasDrained));
  return !sites.some(({ script }) => script !== null && /^node:internal\/(process|main)\//.test(script));
}

/**
 * Runs `action` once, after the program's own listeners for `exit` and the microtasks that follow them, for these can
 * still finish a task. A listener may end the process first, by a throw or by `process.exit()`. No event tells of the
 * second, so the function that it ends in is wrapped for these last moments.
 */
function atLast(action: () => void): void {
  const reallyExit = Reflect.get(process, 'reallyExit') as (code: number) => never;
  let isDone = false;
  const finish = (): void => {
    if (isDone) return;
    isDone = true;
    Reflect.set(process, 'reallyExit', reallyExit);
    action();
  };
  // Fake timers replace `queueMicrotask`, and Node runs no more ticks.
  const wait = (left: number): void => {
    if (left === 0) finish();
    else ownWork(() => void Promise.resolve(left - 1).then(wait));
  };
  Reflect.set(process, 'reallyExit', (code: number) => (finish(), reallyExit.call(process, code)));
  process.once('uncaughtExceptionMonitor', finish);
  wait(LAST_MICROTASKS);
}
