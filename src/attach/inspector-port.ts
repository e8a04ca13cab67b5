import { setTimeout as sleep } from 'node:timers/promises';
import { inspectorAt } from './connection.js';
import { AttachError } from './errors.js';
import { loopbackFor, type Listener, type Target } from './os/target.js';
import { patienceWith } from './patience.js';

const DEFAULT_PORT = 9229;
const [FIRST_POLL_MS, POLL_MS] = [10, 100];
/** A process that is going to open its inspector has as a rule done so by now. */
const USUAL_MS = 1500;

/** The signal was sent and no inspector has opened, but one still may. */
export class NotOpenedError extends AttachError {}

/** The inspector's address, if it is open where the flags say. The program's own ports are not touched. */
export function findOpenInspector(target: Target): Promise<string | undefined> {
  const { port } = settingsOf(target);
  const wasAsked = target.flags.some((flag) => /^--inspect(-brk|-wait)?(=|$)/.test(flag));
  // With no signal to send, an inspector that the program opened itself is the only hope.
  const looksFurther = wasAsked || !acceptsSignal(target);
  const isLikely = (each: Listener): boolean => each.port === port || (looksFurther && each.loop === 'other');
  return firstInspector(target.listeners().filter(isLikely));
}

/** Throws unless SIGUSR1 is safe to send. */
export function checkSignal(target: Target, force: boolean): void {
  const { pid } = target;
  if (!acceptsSignal(target)) {
    throw new AttachError(
      `process ${pid} has SIGUSR1 disabled, so its inspector can't be opened. Start it with --inspect`,
    );
  }
  const { host } = settingsOf(target);
  if (!force && (loopbackFor(host) === null || ['0.0.0.0', '::'].includes(host))) {
    const risk = `would open its inspector on ${host}, where other machines can reach it`;
    throw new AttachError(`process ${pid} ${risk}. Give --force to open it all the same`);
  }
}

/** Sends SIGUSR1, or its like on Windows, and waits for a port that is not among `before`. */
export async function openInspector(
  target: Target,
  before: readonly Listener[],
  signal: AbortSignal,
): Promise<{ url: string; wasOpen: boolean }> {
  const { pid } = target;
  const { port } = settingsOf(target);
  (process as unknown as { _debugProcess(pid: number): void })._debugProcess(pid);
  const tried = new Set(before.map((listener) => listener.port));
  // Even when interrupted, it waits the usual time: what the signal opens has to be closed.
  const usual = performance.now() + USUAL_MS;
  const url = await waitForInspector(target, tried, () => performance.now() < usual);
  if (url) return { url, wasOpen: false };
  const opened = await firstInspector(before.filter(({ loop }) => loop === 'other'));
  if (opened) return { url: opened, wasOpen: true };
  const isOwnNew = (listener: Listener): boolean => listener.port === port && !tried.has(port);
  if (target.isTaken(port) && !target.listeners().some(isOwnNew)) {
    throw new AttachError(
      `process ${pid} can't open its inspector, because port ${port} is taken. Free the port, or start the program with --inspect-port=0`,
    );
  }
  const goesOn = patienceWith(target);
  const late = await waitForInspector(target, tried, () => !signal.aborted && goesOn());
  if (late) return { url: late, wasOpen: false };
  throw new NotOpenedError(
    `process ${pid} did not open its inspector: the program handles SIGUSR1 itself, or is held in native code, such as execSync`,
  );
}

/** Waits for the inspector to open on a port that is not in `tried`, and adds the ports that it tries. */
export async function waitForInspector(
  target: Target,
  tried: Set<number>,
  goesOn: () => boolean,
): Promise<string | undefined> {
  for (let delay = FIRST_POLL_MS; ; delay = Math.min(delay * 2, POLL_MS)) {
    if (!target.isAlive()) throw new AttachError(`process ${target.pid} ended before it could be dumped`);
    // On Linux, a socket is in no loop only for a moment, or while its thread is blocked.
    const isReady = ({ loop }: Listener): boolean => loop === 'other' || process.platform !== 'linux';
    const fresh = target.listeners().filter((listener) => !tried.has(listener.port) && isReady(listener));
    for (const { port } of fresh) tried.add(port);
    const url = await firstInspector(fresh);
    if (url || !goesOn()) return url;
    await sleep(delay);
  }
}

async function firstInspector(listeners: readonly Listener[]): Promise<string | undefined> {
  for (const listener of listeners) {
    const url = listener.loop === 'main' ? undefined : await inspectorAt(listener);
    if (url) return url;
  }
  return undefined;
}

function acceptsSignal(target: Target): boolean {
  return target.catchesSignal() && !target.flags.includes('--disable-sigusr1');
}

/** Where the flags say that the inspector listens. The last one counts. */
function settingsOf({ flags }: Target): { host: string; port: number } {
  const settings = { host: '127.0.0.1', port: DEFAULT_PORT };
  for (const [index, flag] of flags.entries()) {
    const joined = /^--(inspect|debug)-port$/.test(flag) ? `${flag}=${flags[index + 1]}` : flag;
    const value = /^--(?:inspect(?:-brk|-wait|-port)?|debug-port)=(.+)/.exec(joined)?.[1];
    const [, host, port] = /^(?:\[?(.+?)\]?)??(?:(?:^|:)(\d+))?$/.exec(value ?? '') ?? [];
    if (host) settings.host = host;
    if (port) settings.port = Number(port);
  }
  return settings;
}
