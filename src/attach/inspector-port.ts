import { setTimeout as sleep } from 'node:timers/promises';
import { CommandError } from '../host/command-error.js';
import { isLoopback } from '../host/loopback.js';
import { firstInspector, type FoundInspector } from './discovery.js';
import { inspectorSettingsOf } from './flags.js';
import type { Listener, Target } from './os/target.js';
import { timeoutFor } from './timeout.js';

const [FIRST_POLL_MS, POLL_MS] = [10, 100];
/** A process that is going to open its inspector has as a rule done so by now. */
const USUAL_MS = 1500;

/** The signal was sent and no inspector has opened, but one still may. */
export class NotOpenedError extends CommandError {}

/** The inspector, if it is open where the flags say. The program's own ports are not touched. */
export function findOpenInspector(target: Target): Promise<FoundInspector | undefined> {
  const { port, isAsked } = inspectorSettingsOf(target.launch);
  // With no signal to send, an inspector that the program opened itself is the only hope.
  const looksFurther = isAsked || !acceptsSignal(target);
  const isLikely = (each: Listener): boolean => each.port === port || (looksFurther && each.loop === 'other');
  return firstInspector(target.listeners().filter(isLikely));
}

/** Throws unless SIGUSR1 is safe to send, as far as the flags tell. */
export function checkSignal(target: Target, force: boolean): void {
  const refuse = (cause: string): never => {
    throw new CommandError(`process ${target.pid} ${cause}`);
  };
  const { host, publishesId, isDenied } = inspectorSettingsOf(target.launch);
  if (isDenied) refuse('runs under the permission model, which denies the inspector');
  if (!acceptsSignal(target)) refuse("has SIGUSR1 disabled, so its inspector can't be opened. Start it with --inspect");
  if (!publishesId) refuse(`${KEEPS_ID}, so it was left alone`);
  if (!force && !isLoopback(host)) {
    refuse(
      `is set to open its inspector on ${host}, which is no loopback address. Give --force to open it all the same`,
    );
  }
}

export const KEEPS_ID = 'gives no client the id of its inspector (--inspect-publish-uid lacks "http")';

/** Sends SIGUSR1, or its like on Windows, and waits for a port that is not among `before`. */
export async function openInspector(
  target: Target,
  before: readonly Listener[],
  signal: AbortSignal,
): Promise<FoundInspector & { readonly wasOpen: boolean }> {
  const { pid } = target;
  const { port } = inspectorSettingsOf(target.launch);
  const tried = new Set(before.map((listener) => listener.port));
  const isTaken = (): boolean => port !== 0 && target.isTaken(port);
  // The port may be free again by the time that we give up, and Node does not try twice.
  const wasTaken = isTaken();
  (process as unknown as { _debugProcess(pid: number): void })._debugProcess(pid);
  // Even when interrupted, it waits the usual time: what the signal opens has to be closed.
  const usual = performance.now() + USUAL_MS;
  const found = await waitForInspector(target, tried, () => performance.now() < usual);
  if (found) return { ...found, wasOpen: false };
  const opened = await firstInspector(before.filter(({ loop }) => loop === 'other'));
  if (opened) return { ...opened, wasOpen: true };
  const isOwnNew = (listener: Listener): boolean => listener.port === port && !tried.has(port);
  const stillTaken = isTaken();
  if ((wasTaken || stillTaken) && !target.listeners().some(isOwnNew)) {
    const fact = stillTaken
      ? `port ${port} is taken. Free the port, or start the program with --inspect-port=0`
      : `port ${port} was taken when it was asked to. Try again`;
    throw new CommandError(`process ${pid} did not open its inspector, and ${fact}`);
  }
  const goesOn = timeoutFor(target);
  const late = await waitForInspector(target, tried, () => !signal.aborted && goesOn());
  if (late) return { ...late, wasOpen: false };
  throw new NotOpenedError(
    `process ${pid} did not open its inspector. Perhaps it handles SIGUSR1 itself, or is held in native code, such as execSync. If Node could not listen, the process's stderr says why`,
  );
}

/** Waits for the inspector to open on a port that is not in `tried`, and adds the ports that it tries. */
export async function waitForInspector(
  target: Target,
  tried: Set<number>,
  goesOn: () => boolean,
): Promise<FoundInspector | undefined> {
  for (let delay = FIRST_POLL_MS; ; delay = Math.min(delay * 2, POLL_MS)) {
    if (!target.isAlive()) throw new CommandError(`process ${target.pid} ended before it could be dumped`);
    // On Linux, a socket is in no loop only for a moment, or while its thread is blocked.
    const isReady = ({ loop }: Listener): boolean => loop === 'other' || process.platform !== 'linux';
    const fresh = target.listeners().filter((listener) => !tried.has(listener.port) && isReady(listener));
    for (const { port } of fresh) tried.add(port);
    const found = await firstInspector(fresh);
    if (found || !goesOn()) return found;
    await sleep(delay);
  }
}

function acceptsSignal(target: Target): boolean {
  return target.catchesSignal() && !inspectorSettingsOf(target.launch).ignoresSignal;
}
